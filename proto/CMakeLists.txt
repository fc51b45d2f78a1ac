# invsort_messages holds the messages alone, so that code without a transport need not link gRPC.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
foreach(name sort audit)
  set(source ${CMAKE_CURRENT_SOURCE_DIR}/invsort/v1/${name}.proto)
  set(stem ${generated}/invsort/v1/${name})
  add_custom_command(
    OUTPUT ${stem}.pb.cc ${stem}.pb.h ${stem}.grpc.pb.cc ${stem}.grpc.pb.h
    COMMAND protobuf::protoc -I${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${generated}
            --grpc_out=${generated} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
            ${source}
    DEPENDS ${source})
  list(APPEND messages ${stem}.pb.cc)
  list(APPEND services ${stem}.grpc.pb.cc)
endforeach()

add_library(invsort_messages STATIC ${messages})
target_include_directories(invsort_messages SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
target_link_libraries(invsort_messages PUBLIC protobuf::libprotobuf)
invsort_optimize(invsort_messages 2)
# These carry ledgers as plain bytes, and nothing else in bulk.
set_source_files_properties(${generated}/invsort/v1/audit.pb.cc PROPERTIES COMPILE_OPTIONS -Og)
set_target_properties(invsort_messages PROPERTIES UNITY_BUILD OFF)  # their private names clash

add_library(invsort_proto STATIC ${services})
target_link_libraries(invsort_proto PUBLIC invsort_messages gRPC::grpc++)
# The stubs only pass calls on.
set_target_properties(invsort_proto PROPERTIES UNITY_BUILD ${INVSORT_UNITY})
target_compile_options(invsort_proto PRIVATE -O0)
