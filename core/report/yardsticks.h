// What a bill is compared with. `classes` is the class at each place of the sorted order.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/model/plan.h"

namespace invsort::core {

// Finding the top k takes a question an item, and about this many times log2(k!) on top of that.
inline constexpr double kSelectionOverhead = 1.5;

// log2(n!), the information in an order of n items.
double Bits(std::uint64_t n);

// An amount from arithmetic in floating point, rounded down and at most kMaxMoney.
Money ToMoney(double amount);

// Runs of one class. Equal items of several classes are one run of their own.
std::uint64_t CountStripes(std::span<const ClassId> classes, std::span<const Link> links);

// The cost of the cheapest proof of the links: a spanning tree of each group of equals, and the
// cheapest pair between neighbouring groups. In a `whole` sort, each item of a forbidden stripe
// needs its own questions to the stripes on either side.
Money Hamiltonian(const PriceTable& prices, std::span<const ClassId> classes,
                  std::span<const Link> links, bool whole);

// A lower bound on any algorithm's mean bill for distinct items, if there is one cross price and no
// price is lower. Even told `classes`, it must learn log2(n!) bits for a class of n items, and the
// log2(s!) bits within a stripe of s items come only from same-class questions.
std::optional<Money> Floor(const PriceTable& prices, const PriceSetting& setting,
                           std::span<const ClassId> classes);

// About what a merge sort would pay that gains by ties and stops at `top_k`. Its questions are
// spread evenly over the scales of distance in the order (1, 2 to 3, 4 to 7, ...), so this samples
// the mean price at each scale. With no `links`, the items are distinct.
std::optional<Money> PriceBlindEstimate(const PriceTable& prices, std::span<const ClassId> classes,
                                        std::span<const Link> links, std::uint32_t top_k);

}  // namespace invsort::core
