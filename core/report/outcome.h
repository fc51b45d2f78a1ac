// What a job's answers establish, and the figures that its bill is judged by.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/model/types.h"

namespace invsort::core {

struct Outcome {
  bool complete = false;
  std::vector<Item> order;  // every item, least first; equal items by index
  std::vector<Link> links;  // one for each adjacent pair

  // Unless complete: the ranks, from 1, that the item at each place of `order` can still have.
  std::vector<std::uint32_t> least_ranks;
  std::vector<std::uint32_t> greatest_ranks;

  // Items after the k-th that lie in its forbidden stripe.
  std::uint32_t contenders = 0;

  std::uint64_t contradictions = 0;  // answers that disagree with `order`
  std::uint64_t stripes = 0;
  Money hamiltonian = 0;             // the cheapest proof of `links`
  std::optional<Money> floor;        // only where it is a true bound
  std::optional<Money> price_blind;  // an estimate; none if a price in use is forbidden
  Guarantee guarantee = Guarantee::kNone;
};

}  // namespace invsort::core
