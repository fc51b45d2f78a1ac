# A project outside invsort that sorts through its library: installed, or fetched from INVSORT_GIT.
cmake_minimum_required(VERSION 3.25)
project(consumer CXX)

if(INVSORT_GIT)
  # These options and folders are those of invsort's own build, so that ccache can serve this one.
  add_compile_options(-O2)
  set(INVSORT_WERROR ON)
  include(FetchContent)
  FetchContent_Declare(invsort GIT_REPOSITORY ${INVSORT_GIT} GIT_TAG main
                       SOURCE_DIR ${INVSORT_CLONE} BINARY_DIR ${INVSORT_CLONE}/build)
  FetchContent_MakeAvailable(invsort)
else()
  find_package(invsort 1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE invsort::client)
