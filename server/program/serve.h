// Puts the server together, runs it until it is told to stop, and drains it.
#pragma once

#include "absl/status/status.h"
#include "server/program/flags.h"

namespace invsort::server {

// Call it before starting any thread. An error means that the server could not start.
absl::Status Serve(const Flags& flags);

}  // namespace invsort::server
