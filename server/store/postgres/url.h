// Checks a PostgreSQL URL before libpq sees it, since libpq's complaints quote what they object to,
// and in a mistyped URL that may be the password.
#pragma once

#include <string>

#include "absl/status/status.h"

namespace invsort::server {

// Whether `store` is meant for PostgreSQL, however badly it is written.
bool IsPostgresUrl(const std::string& store);

// The error quotes no part of the URL. After OK, libpq cannot take the password for another part.
absl::Status CheckPostgresUrl(const std::string& url);

}  // namespace invsort::server
