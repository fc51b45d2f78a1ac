# find_package(invsort) gives the target invsort::client. It is a static library, so whatever links
# it also links gRPC and Protocol Buffers.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(Protobuf)
find_dependency(gRPC CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/invsort-targets.cmake)
