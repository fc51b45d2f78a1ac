pkg_check_modules(Microhttpd REQUIRED IMPORTED_TARGET libmicrohttpd)
pkg_check_modules(Prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

invsort_library(invsort_http
  SOURCES api.cc http_server.cc json.cc site.cc socket.cc ../metrics/metrics.cc
  PUBLIC invsort_audit
  PRIVATE invsort_dashboard PkgConfig::Microhttpd PkgConfig::Prometheus)
