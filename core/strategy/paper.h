// Algorithm 1 of Goswami and Jacob, "An Algorithm for Bichromatic Sorting with Polylog Competitive
// Ratio". With two classes its bill is O(log^3 N) times the Hamiltonian, with high probability.
//
// Every active seam (the paper's subproblem) has an age, in the paper's rounds. Each round of age
// makes the four tests for an inversion. Each alpha rounds add an item to the sample whose maximum
// stands for the left bucket, and each beta rounds to the sample whose minimum stands for the
// right, so the three kinds of question cost about the same. Once the age passes the cost of the
// cheapest certificate, that is asked. An inversion extends the backbone.
//
// Where this departs from the printed algorithm:
//   - Its slips are mended: the blue loop samples a blue item, tests 3 and 4 use the maximum of the
//     left bucket, and price ratios need not be whole numbers.
//   - A seam of age t does t/4 rounds at once. That asks at most a quarter more, needs O(log t)
//     round trips in place of t, and never spins on rounds that have nothing to ask.
//   - Each seam keeps its own clock and samples, rather than sharing a bucket's with its neighbour.
//   - With more classes, or a cheap one, the backbone is first built as in Appendix B.
#pragma once

#include <functional>
#include <span>

#include "core/backbone/backbone.h"
#include "core/model/plan.h"

namespace invsort::core {

// Called after each round of pivoting, with the inversions that caused it.
using RoundObserver = std::function<void(std::span<const Inversion>)>;

// Brings `items`, all of dear classes, into the backbone and certifies every seam.
Task RefineByPaper(Backbone& backbone, const Run& items, const PriceSetting& setting,
                   RoundObserver observer = nullptr);

}  // namespace invsort::core
