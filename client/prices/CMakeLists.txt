invsort_library(invsort_prices
  SOURCES amount.cc prices.cc rules.cc
  PUBLIC absl::statusor
  PRIVATE invsort_table)
