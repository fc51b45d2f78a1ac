// `invsort-server token create`, `list` and `revoke`. They work on the token file alone, whether or
// not a server is running.
#pragma once

#include "absl/status/status.h"
#include "server/program/flags.h"

namespace invsort::server {

// Prints the token, and nothing else, on standard output.
absl::Status CreateTokenCommand(const Flags& flags);
absl::Status ListTokensCommand(const Flags& flags);
absl::Status RevokeTokenCommand(const Flags& flags);

}  // namespace invsort::server
