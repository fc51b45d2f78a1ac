find_package(SQLite3 REQUIRED)

# Objects, not an archive, or the linker would drop tests that nothing names.
add_library(store_contract OBJECT store/contract.cc)
invsort_target(store_contract OPTIMIZE 0)
target_link_libraries(store_contract PUBLIC invsort_store GTest::gmock)

# Ledger, store, jobs and sessions: all of the server that needs no gRPC.
invsort_test(server_test
  SOURCES ledger_test.cc jobs/job_test.cc jobs/manager_test.cc jobs/meter_test.cc
          simulation/client.cc simulation/final_check.cc simulation/oracle.cc simulation/sabotage.cc
          simulation/simulation.cc simulation/simulation_test.cc store/faulty_disk.cc
          store/sqlite_test.cc
  LIBS store_contract invsort_session SQLite::SQLite3)

# The same contract on a PostgreSQL that the test starts, and what only that store can meet.
invsort_test(postgres_test SOURCES postgres/postgres_test.cc LIBS store_contract)
