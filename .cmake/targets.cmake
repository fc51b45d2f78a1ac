# How every target is compiled. Most of a first build goes on parsing the libraries' headers and on
# optimising, so:
#   - a target's sources are compiled as one file, and two of them cannot use one private name;
#   - small folders share a target, since each costs seconds before its first line of code;
#   - a target gets -Og and shares one precompiled header, unless it names a level of its own.
# Assertions stay on: a wrong bill is worse than a crash that the ledger survives. A build type,
# such as Release, overrides both the levels and that.

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_CXX_ARCHIVE_FINISH "")  # ar has written the index already
  find_program(INVSORT_CCACHE ccache)
  if(INVSORT_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    # Without the first, ccache skips what uses a precompiled header. The others spare each miss a
    # run of the preprocessor, and the hashing of that header.
    set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros CCACHE_DEPEND=1
                                    CCACHE_INODECACHE=1 ${INVSORT_CCACHE})
  endif()
endif()

if(INVSORT_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=${INVSORT_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${INVSORT_SANITIZE})
endif()

function(invsort_optimize target level)
  if(level STREQUAL 0 OR (PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT INVSORT_SANITIZE))
    target_compile_options(${target} PRIVATE -O${level})
  endif()
  # Otherwise position-independent code inlines no function that another file could call.
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
endfunction()

# invsort_target(NAME [OPTIMIZE level])
function(invsort_target target)
  cmake_parse_arguments(ARG "" "OPTIMIZE" "" ${ARGN})
  if(DEFINED ARG_OPTIMIZE)
    invsort_optimize(${target} ${ARG_OPTIMIZE})
  else()
    invsort_optimize(${target} g)
    if(TARGET invsort_headers)
      target_precompile_headers(${target} REUSE_FROM invsort_headers)
    endif()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${INVSORT_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # Some targets would get these and some not, and a precompiled header fits only one way.
  target_compile_options(${target} PRIVATE -fPIC -pthread)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
                                           $<$<BOOL:${INVSORT_WERROR}>:-Werror>)
  # GCC takes each joined source for a header, in which a coroutine should hold no private type.
  # The map lets ccache serve another copy of the tree.
  target_compile_options(${target} PRIVATE -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=
    $<$<AND:$<BOOL:${INVSORT_UNITY}>,$<CXX_COMPILER_ID:GNU>>:-Wno-subobject-linkage>)
endfunction()

# invsort_library(NAME [OPTIMIZE level] SOURCES a.cc ... [PUBLIC libs ...] [PRIVATE libs ...])
function(invsort_library target)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(${target} STATIC ${ARG_SOURCES})
  invsort_target(${target} ${ARG_UNPARSED_ARGUMENTS})
  target_link_libraries(${target} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()

# ccache cannot keep Clang's precompiled headers, which hold the times of their files.
if(PROJECT_IS_TOP_LEVEL AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  file(CONFIGURE OUTPUT headers.cc CONTENT "")
  add_library(invsort_headers OBJECT ${PROJECT_BINARY_DIR}/headers.cc)
  invsort_target(invsort_headers OPTIMIZE g)
  target_link_libraries(invsort_headers PRIVATE absl::statusor protobuf::libprotobuf)
  target_precompile_headers(invsort_headers PRIVATE
    <algorithm> <atomic> <chrono> <cmath> <condition_variable> <deque> <filesystem> <fstream>
    <functional> <map> <memory> <mutex> <numeric> <optional> <set> <span> <sstream> <string>
    <thread> <unordered_map> <variant> <vector>
    <absl/container/flat_hash_map.h> <absl/container/flat_hash_set.h> <absl/status/statusor.h>
    <absl/strings/str_cat.h> <absl/strings/str_format.h> <absl/strings/str_join.h>
    <absl/strings/str_split.h> <absl/time/time.h>
    <google/protobuf/extension_set.h> <google/protobuf/generated_message_reflection.h>
    <google/protobuf/generated_message_util.h> <google/protobuf/message.h>)
endif()
