invsort_library(invsort_ledger OPTIMIZE 2
  SOURCES chain.cc decode.cc encode.cc hash.cc
  PUBLIC invsort_base absl::flat_hash_map
  PRIVATE OpenSSL::Crypto)
