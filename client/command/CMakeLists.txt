find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(SQLite3 REQUIRED)

invsort_library(invsort_cli_system
  SOURCES display/bill.cc display/console.cc display/format.cc display/quality.cc
          system/child.cc system/interrupt.cc system/memory.cc system/private_server.cc
          system/sha256.cc system/state_folder.cc
  PUBLIC invsort_client invsort_table absl::status absl::statusor absl::str_format absl::strings
  PRIVATE OpenSSL::Crypto)
invsort_library(invsort_cli_answers
  SOURCES answers/brought.cc answers/cell_text.cc answers/database.cc answers/decimal.cc
          answers/keeper.cc answers/places.cc answers/read_answers.cc answers/row_keys.cc
          answers/save_answers.cc answers/series.cc answers/store.cc answers/twins.cc
          state/forget.cc state/inventory.cc state/list.cc
  PUBLIC invsort_cli_system absl::flat_hash_map absl::int128
  PRIVATE invsort_prices absl::flat_hash_set absl::time SQLite::SQLite3)
invsort_library(invsort_cli_oracles
  SOURCES oracles/keyboard.cc oracles/person.cc oracles/pipes.cc oracles/program.cc oracles/reply.cc
  PUBLIC invsort_cli_answers
  PRIVATE nlohmann_json::nlohmann_json)
add_subdirectory(web)
invsort_library(invsort_cli_sort
  SOURCES sort/budget.cc sort/cancelled.cc
          sort/conclusion.cc sort/connection.cc sort/identity.cc sort/input.cc
          sort/job_items.cc sort/output.cc sort/quote.cc sort/run.cc sort/sort.cc sort/terms.cc
  PRIVATE invsort_cli_jobs invsort_cli_oracles invsort_cli_web invsort_prices)
invsort_library(invsort_cli_jobs OPTIMIZE 1
  SOURCES audit/accounts.cc audit/answer_book.cc audit/audit.cc audit/auditor.cc audit/estimate.cc
          audit/export.cc audit/ledger.cc audit/proof.cc audit/record.cc
          jobs/audit_service.cc jobs/jobs.cc
  PUBLIC invsort_cli_system invsort_wire absl::time
  PRIVATE absl::flat_hash_map)

add_executable(invsort main.cc command_line.cc file_flags.cc flags.cc web/web_flags.cc)
invsort_target(invsort)
target_compile_definitions(invsort PRIVATE INVSORT_VERSION="${PROJECT_VERSION}")
target_link_libraries(invsort PRIVATE invsort_cli_sort invsort_cli_jobs invsort_cli_answers
                                      absl::synchronization CLI11::CLI11)
