find_package(PostgreSQL 14 REQUIRED)  # for pipelining

invsort_library(invsort_postgres
  SOURCES connection.cc import.cc postgres.cc url.cc
  PUBLIC invsort_store
  PRIVATE PostgreSQL::PostgreSQL)
