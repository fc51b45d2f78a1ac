// The likely bill from class sizes and prices alone.
//
// The real engine sorts made-up distinct keys under each interleaving. A job larger than the
// sample is simulated at two smaller sizes, and its cost per item is extended along log N.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/model/prices.h"
#include "core/model/types.h"

namespace invsort::core {

enum class Interleaving : std::uint8_t { kAlternating = 1, kRandom = 2, kSeparate = 3 };

struct QuoteTerms {
  PriceTable prices;
  std::vector<std::uint64_t> class_sizes;  // one for each class
  Strategy strategy = Strategy::kTuned;
  std::uint32_t max_in_flight = 0;  // 0: no limit
  std::uint32_t top_k = 0;          // 0: all
};

// Figures stop at kMaxMoney rather than overflow.
struct Estimate {
  Interleaving interleaving = Interleaving::kRandom;
  Money cost = 0;
  std::uint64_t questions = 0;
  std::uint64_t rounds = 0;
  std::optional<Money> price_blind;
};

struct Quote {
  Estimate low;
  Estimate typical;
  Estimate high;
  Plan plan = Plan::kSinglePrice;
  std::uint64_t simulated_items = 0;
  // Two classes may not be compared within themselves, so long stripes of them need every cross
  // pair. This is how many pairs that can come to; 0 otherwise.
  std::uint64_t forbidden_cross_pairs = 0;
};

// Deterministic. Its time does not grow with the sizes past the sample's.
Quote MakeQuote(const QuoteTerms& terms);

}  // namespace invsort::core
