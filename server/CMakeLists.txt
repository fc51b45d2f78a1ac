find_package(CLI11 CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PostgreSQL 14 REQUIRED)  # for pipelining
find_package(spdlog CONFIG REQUIRED)
find_package(SQLite3 REQUIRED)

invsort_library(invsort_base
  SOURCES base/log.cc base/pool.cc
  PUBLIC absl::status absl::statusor absl::strings absl::time Threads::Threads
  PRIVATE spdlog::spdlog)

add_subdirectory(ledger)

find_package(PkgConfig REQUIRED)
add_subdirectory(access)
add_subdirectory(audit)
add_subdirectory(dashboard)
add_subdirectory(http)

invsort_library(invsort_store
  SOURCES store/store.cc store/sql/job_table.cc store/sql/migrations.cc store/sql/reads.cc
          store/sql/schema.cc store/sql/writes.cc store/write_watch.cc
          store/postgres/connection.cc store/postgres/import.cc store/postgres/postgres.cc
          store/postgres/url.cc
          store/sqlite/connection.cc store/sqlite/sqlite.cc store/sqlite/store_file.cc
  PUBLIC invsort_ledger
  PRIVATE PostgreSQL::PostgreSQL SQLite::SQLite3)

add_subdirectory(jobs)

add_subdirectory(session)

invsort_library(invsort_rpc
  SOURCES rpc/audit_service.cc rpc/listener.cc rpc/sort_service.cc
  PUBLIC invsort_audit invsort_session
  PRIVATE invsort_proto absl::synchronization gRPC::grpc++_reflection)

add_executable(invsort-server program/flags.cc program/main.cc program/process.cc program/serve.cc
                              program/stores.cc program/token_commands.cc)
invsort_target(invsort-server)
target_link_libraries(invsort-server PRIVATE invsort_http invsort_rpc invsort_store CLI11::CLI11)
target_compile_definitions(invsort-server PRIVATE INVSORT_VERSION="${PROJECT_VERSION}")
