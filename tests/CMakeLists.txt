find_package(GTest CONFIG REQUIRED)

# `cmake --build build --target unit_tests` builds every C++ test; likewise `benchmarks`.
add_custom_target(unit_tests)
add_custom_target(benchmarks)

# invsort_test(NAME SOURCES a_test.cc ... LIBS libs ...)
function(invsort_test target)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBS" ${ARGN})
  add_executable(${target} ${ARG_SOURCES})
  invsort_target(${target} OPTIMIZE 0)  # test bodies are slow to optimise and gain nothing by it
  target_compile_definitions(${target} PRIVATE INVSORT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${target} PRIVATE ${ARG_LIBS} GTest::gmock GTest::gtest_main)
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
  add_dependencies(unit_tests ${target})
  add_test(NAME ${target} COMMAND ${target})
  set_tests_properties(${target} PROPERTIES TIMEOUT 900)
endfunction()

add_subdirectory(core)
add_subdirectory(server)
add_subdirectory(client)
add_subdirectory(bench)
add_subdirectory(fuzz)
