pkg_check_modules(Prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

invsort_library(invsort_metrics
  SOURCES metrics.cc
  PUBLIC invsort_base
  PRIVATE PkgConfig::Prometheus)
