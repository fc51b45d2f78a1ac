invsort_library(invsort_client OPTIMIZE 2
  SOURCES answer_index.cc batch_asker.cc budget_gate.cc client.cc job.cc journal.cc journal_file.cc
          journal_record.cc live_asker.cc live_job.cc old_server.cc open_batch.cc outbox.cc
          replies.cc stream.cc
  PRIVATE invsort_wire Threads::Threads)
add_library(invsort::client ALIAS invsort_client)
set_target_properties(invsort_client PROPERTIES EXPORT_NAME client)
target_compile_features(invsort_client PUBLIC cxx_std_20)
target_include_directories(invsort_client
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/client/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

# The package behind find_package(invsort). A project that embeds this one installs none of it.
if(PROJECT_IS_TOP_LEVEL)
  include(CMakePackageConfigHelpers)
  set(package ${CMAKE_INSTALL_LIBDIR}/cmake/invsort)
  write_basic_package_version_file(invsort-config-version.cmake COMPATIBILITY SameMajorVersion)
  install(TARGETS invsort_client invsort_wire invsort_messages invsort_proto EXPORT invsort-targets)
  install(EXPORT invsort-targets NAMESPACE invsort:: DESTINATION ${package})
  install(FILES invsort-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/invsort-config-version.cmake
          DESTINATION ${package})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/client/include/invsort ${PROJECT_SOURCE_DIR}/proto/invsort
          TYPE INCLUDE)
endif()
