// `invsort quote`: the likely bill for a file, or for class sizes alone.
#pragma once

#include "client/command/flags.h"

namespace invsort::cli {

void RunQuote(const Flags& flags);

}  // namespace invsort::cli
