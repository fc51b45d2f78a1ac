// The store's tables, and the check that a database holds them and nothing newer.
#pragma once

#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "server/store/sql/database.h"

namespace invsort::server::sql {

inline constexpr std::int64_t kSchemaVersion = 1;

// The tables that hold jobs and what follows from them: all that a copy of a store needs.
std::span<const char* const> DataTables();

// True if the tables are there, false if the database is empty, and otherwise an error.
absl::StatusOr<bool> HasSchema(Transaction& transaction, const Dialect& dialect);

// Creates the tables if the database is empty. Safe when several servers do it at once.
absl::Status EnsureSchema(Database& database);

}  // namespace invsort::server::sql
