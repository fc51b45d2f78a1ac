// Moves house: copies every job of a SQLite store, byte for byte, into a PostgreSQL store.
#pragma once

#include <cstdint>

#include "absl/status/statusor.h"
#include "server/store/sql/database.h"

namespace invsort::server {

struct Imported {
  std::uint64_t jobs = 0;
  std::uint64_t records = 0;
};

// `postgres` must have no jobs. It gets all or nothing: each hash chain is recomputed from what
// PostgreSQL holds before the one commit. Memory does not grow with the size of the store.
absl::StatusOr<Imported> ImportStore(sql::Database& sqlite, sql::Database& postgres);

}  // namespace invsort::server
