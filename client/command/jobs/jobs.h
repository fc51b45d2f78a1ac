// `invsort jobs`, `show` and `cancel`, for a server, one store, or all the private stores.
#pragma once

#include "client/command/flags.h"

namespace invsort::cli {

void RunJobs(const Flags& flags);
void RunShow(const Flags& flags);
void RunCancel(const Flags& flags);

}  // namespace invsort::cli
