// The store that the flags name.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "server/program/flags.h"
#include "server/store/store.h"

namespace invsort::server {

absl::StatusOr<std::unique_ptr<Store>> OpenStore(const Flags& flags);

absl::Status BackUpStore(const Flags& flags);

// Prints how much it copied.
absl::Status ImportIntoStore(const Flags& flags);

}  // namespace invsort::server
