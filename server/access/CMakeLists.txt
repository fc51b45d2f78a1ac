find_package(nlohmann_json CONFIG REQUIRED)

invsort_library(invsort_access
  SOURCES gate.cc identity.cc loopback.cc operator_file.cc price_book.cc price_list_file.cc tls.cc
          tokens.cc
  PUBLIC invsort_base
  PRIVATE absl::cleanup nlohmann_json::nlohmann_json OpenSSL::Crypto)
