invsort_library(invsort_client
  SOURCES channel.cc client.cc job.cc journal.cc journal_file.cc messages.cc open_batch.cc stream.cc
  PRIVATE invsort_proto Threads::Threads)
add_library(invsort::client ALIAS invsort_client)
set_target_properties(invsort_client PROPERTIES EXPORT_NAME client)
target_compile_features(invsort_client PUBLIC cxx_std_20)
target_include_directories(invsort_client
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/client/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
