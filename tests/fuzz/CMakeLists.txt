# The targets link only in ./run fuzz's build, which has libFuzzer. Elsewhere they are declared so
# that clang-tidy knows how they are compiled.
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)

# The command's auditor without the rest of the command, which would bring in gRPC.
set(command ${PROJECT_SOURCE_DIR}/client/command)
invsort_library(fuzz_auditor
  SOURCES ${command}/audit/accounts.cc ${command}/audit/answer_book.cc ${command}/audit/auditor.cc
          ${command}/audit/estimate.cc ${command}/audit/ledger.cc ${command}/audit/proof.cc
          ${command}/audit/record.cc
          ${command}/display/format.cc ${command}/system/sha256.cc
  PUBLIC invsort_messages invsort_table absl::flat_hash_map absl::flat_hash_set OpenSSL::Crypto)
target_include_directories(fuzz_auditor PUBLIC ${PROJECT_SOURCE_DIR}/client/include)
set_target_properties(fuzz_auditor PROPERTIES EXCLUDE_FROM_ALL ON EXPORT_COMPILE_COMMANDS OFF)

add_custom_target(fuzzers)

# invsort_fuzzer(NAME libs ...)
function(invsort_fuzzer name)
  add_executable(${name}_fuzzer EXCLUDE_FROM_ALL ${name}_fuzzer.cc)
  invsort_target(${name}_fuzzer)
  target_link_libraries(${name}_fuzzer PRIVATE ${ARGN})
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers ${name}_fuzzer)
endfunction()

invsort_fuzzer(ledger fuzz_auditor invsort_ledger)
invsort_fuzzer(prices invsort_prices invsort_table)
invsort_fuzzer(stream fuzz_auditor invsort_jobs)
invsort_fuzzer(table invsort_table nlohmann_json::nlohmann_json PkgConfig::libzip ZLIB::ZLIB)
