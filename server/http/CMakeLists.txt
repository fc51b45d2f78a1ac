pkg_check_modules(Microhttpd REQUIRED IMPORTED_TARGET libmicrohttpd)

invsort_library(invsort_http
  SOURCES api.cc http_server.cc json.cc site.cc socket.cc
  PUBLIC invsort_audit invsort_metrics
  PRIVATE invsort_dashboard PkgConfig::Microhttpd)
