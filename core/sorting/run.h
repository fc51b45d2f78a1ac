// Sorting where every question has the same price, so that only their number matters.
#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "core/asking/asker.h"

namespace invsort::core {

// Heads of groups. Once sorted, equal ones are merged and each is less than the next.
using Run = std::vector<Item>;

inline constexpr std::size_t kKeepAll = std::numeric_limits<std::size_t>::max();

// Sorts `run` by the method that suits its length and the oracle. With `keep`, it leaves only the
// groups that hold the least `keep` items. `occasion` is what the caller can promise, for every
// pair in the run, of the questions before and after the sort.
Task SortRun(Asker& asker, Run& run, std::size_t keep, Occasion occasion);

// Merge insertion (Ford and Johnson, 1959): at most the sum of ceil(log2(3k/4)) for k up to n
// questions, about 0.03 n more than log2 n! on average. Nearly every question is a round.
Task FordJohnson(Asker& asker, Run& run, Occasion occasion);

// Binary insertion, pipelined. Items start their searches a few at a time, each round a fixed
// share more than the last, and each search always halves the part of the *current* chain that it
// has left. So nearly every question is as good as in a sequential sort, yet the rounds stay near
// a hundred at any length. When only `keep` items are wanted, most leave after one question:
// the chain holds just the share of them that the items so far are likely to have, and a second
// pass makes up the rare shortfall.
Task PipelinedInsertion(Asker& asker, Run& run, std::size_t keep, Occasion occasion);

// Few rounds, for about 2% more questions than log2 n!. It estimates a score for each item from
// the answers so far, and each round pairs off three items in ten: those whose order is nearest to
// a coin toss. Every item is compared early, so a job that stops half way has a good order. It
// takes far more processor time than insertion. Nothing proves its bill, so at twice
// n log2 n questions it hands over to insertion.
Task ClosePairs(Asker& asker, Run& run);

// How many of the first `seen` of `count` items in random order to hold on to, so that the last of
// them very likely has `keep` items of the whole at or before it (as Floyd and Rivest select).
std::size_t WorthHolding(std::size_t keep, std::size_t seen, std::size_t count);

// How many groups at the front of a sorted run hold `keep` items; all, if they hold fewer.
std::size_t GroupsHolding(const Groups& groups, const Run& run, std::size_t keep);

}  // namespace invsort::core
