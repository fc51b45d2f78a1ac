function(invsort_benchmark target)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBS" ${ARGN})
  add_executable(${target} ${ARG_SOURCES})
  invsort_target(${target} OPTIMIZE 2)
  target_link_libraries(${target} PRIVATE ${ARG_LIBS})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
  add_dependencies(benchmarks ${target})
endfunction()

invsort_benchmark(core_bench SOURCES bills.cc core_main.cc engine_speed.cc known_answers.cc
                  worst_case.cc LIBS invsort_instances)
invsort_benchmark(service_load SOURCES service_load.cc LIBS invsort::client)
invsort_benchmark(bare_stream SOURCES bare_stream.cc LIBS invsort_proto)
add_subdirectory(robust)
