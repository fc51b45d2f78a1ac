# Each sub-folder is one job and one target.
find_package(OpenSSL REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(SQLite3 REQUIRED)

invsort_library(invsort_base
  SOURCES base/log.cc base/pool.cc
  PUBLIC absl::status absl::statusor absl::strings absl::time Threads::Threads
  PRIVATE spdlog::spdlog)

invsort_library(invsort_ledger
  SOURCES ledger/hash.cc ledger/record.cc
  PUBLIC invsort_base
  PRIVATE OpenSSL::Crypto)

find_package(PkgConfig REQUIRED)
add_subdirectory(access)
add_subdirectory(audit)
add_subdirectory(dashboard)
add_subdirectory(http)
add_subdirectory(metrics)
