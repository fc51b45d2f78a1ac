// A cost report in words.
#pragma once

#include <string>
#include <vector>

#include "invsort/result.h"

namespace invsort::cli {

// The total, the questions by price, the rounds, and how the bill stands to the Hamiltonian.
std::vector<std::string> DescribeBill(const CostReport& report);

// The bill by phase, and the other yardsticks.
std::vector<std::string> DescribeDetails(const CostReport& report);

}  // namespace invsort::cli
