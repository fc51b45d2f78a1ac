// The ranks that items can still have, from the answers alone.
//
// An item's least rank is one more than the number of items that answers put before it, directly or
// through others. That is counted exactly up to about 40,000 items. Beyond that it would take
// quadratic time, so only what follows through the longest chain of answers is counted: the bounds
// are still true but may be wider. Answers that close a cycle are left out.
#pragma once

#include <cstdint>
#include <vector>

#include "core/asking/answer_book.h"

namespace invsort::core {

struct RankBounds {
  // For each item, the place of its group of equals when the groups are ordered by the middle of
  // their bounds. That order agrees with every answer that closes no cycle.
  std::vector<std::uint32_t> place_of;
  // For each place, from 1.
  std::vector<std::uint32_t> least;
  std::vector<std::uint32_t> greatest;
};

inline constexpr std::uint64_t kExactRankWork = 400'000'000;

// Counts exactly if that takes at most `most_work` word operations.
RankBounds BoundRanks(const AnswerBook& book, std::size_t item_count,
                      std::uint64_t most_work = kExactRankWork);

}  // namespace invsort::core
