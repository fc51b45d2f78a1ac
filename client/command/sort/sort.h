// `invsort sort`: reads the rows, finds or starts their job, plays the oracle and prints the order.
#pragma once

#include "client/command/flags.h"

namespace invsort::cli {

Exit RunSort(const Flags& flags);

}  // namespace invsort::cli
