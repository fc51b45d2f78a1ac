// The shared database: PostgreSQL, which any number of servers may use at once.
//
// Each calling thread borrows a connection, and one is made when none is idle. A transaction that
// is known not to have committed, because it met a deadlock or a connection that a restart had
// broken, is run again. A frozen server's transaction is ended after a few seconds, so that its
// locks do not hold up the others. No error or log line holds the URL's password.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/store/sql/database.h"
#include "server/store/store.h"

namespace invsort::server {

// The database must exist. The tables go in the first schema of its search_path.
absl::StatusOr<std::unique_ptr<sql::Database>> OpenPostgres(const std::string& url);

// OpenSqlStore on OpenPostgres.
absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(const std::string& url);

}  // namespace invsort::server
