#include "core/report/rank_bounds.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <span>

namespace invsort::core {
namespace {

using Numbers = std::vector<std::uint32_t>;

// Groups of equal items, with an edge from the lesser group of each answer to the greater.
class Graph {
 public:
  Graph(const AnswerBook& book, std::size_t item_count) : group_of_(item_count) {
    FindGroups(book);
    const auto for_each_edge = [&](auto visit) {
      book.ForEach([&](Item a, Item b, Ordering answer) {
        if (group_of_[a] == group_of_[b]) return;
        if (answer == Ordering::kGreater) std::swap(a, b);
        visit(group_of_[a], group_of_[b]);
      });
    };
    starts_.assign(sizes_.size() + 1, 0);
    for_each_edge([&](std::uint32_t from, std::uint32_t) { ++starts_[from]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    targets_.resize(starts_.back());
    for_each_edge([&](std::uint32_t from, std::uint32_t to) { targets_[--starts_[from]] = to; });
    // The book's order varies from run to run, and the result must not.
    for (std::size_t g = 0; g < sizes_.size(); ++g) {
      std::sort(targets_.data() + starts_[g], targets_.data() + starts_[g + 1]);
    }
    SortTopologically();
  }

  std::size_t item_count() const { return group_of_.size(); }
  std::size_t edge_count() const { return targets_.size(); }
  std::uint32_t GroupOf(Item item) const { return group_of_[item]; }
  const Numbers& sizes() const { return sizes_; }
  const Numbers& order() const { return order_; }

  // Calls visit(from, to) for the edges that agree with order(), each after all edges into `from`.
  // If `backwards`, the edges are reversed.
  template <typename Visit>
  void Sweep(bool backwards, Visit visit) const {
    for (std::size_t i = 0; i < order_.size(); ++i) {
      const std::uint32_t g = order_[backwards ? order_.size() - 1 - i : i];
      for (std::uint32_t target : Targets(g)) {
        if (turn_[target] > turn_[g]) visit(backwards ? target : g, backwards ? g : target);
      }
    }
  }

 private:
  std::span<const std::uint32_t> Targets(std::uint32_t g) const {
    return {targets_.data() + starts_[g], targets_.data() + starts_[g + 1]};
  }

  void FindGroups(const AnswerBook& book) {
    Numbers parents(item_count());
    std::iota(parents.begin(), parents.end(), 0);
    const auto root = [&](Item item) {
      while (parents[item] != item) item = parents[item] = parents[parents[item]];
      return item;
    };
    book.ForEach([&](Item a, Item b, Ordering answer) {
      if (answer != Ordering::kEqual) return;
      const Item x = root(a);
      const Item y = root(b);
      parents[std::max(x, y)] = std::min(x, y);
    });
    for (Item item = 0; item < item_count(); ++item) {
      if (root(item) == item) {
        group_of_[item] = static_cast<std::uint32_t>(sizes_.size());
        sizes_.push_back(0);
      }
      ++sizes_[group_of_[item] = group_of_[root(item)]];
    }
  }

  // Kahn's method. At a cycle it takes the first group that is left.
  void SortTopologically() {
    constexpr std::uint32_t kWaiting = ~std::uint32_t{0};
    Numbers blockers(sizes_.size());
    for (std::uint32_t target : targets_) ++blockers[target];
    turn_.assign(sizes_.size(), kWaiting);
    const auto take = [&](std::uint32_t g) {
      if (turn_[g] != kWaiting) return;
      turn_[g] = static_cast<std::uint32_t>(order_.size());
      order_.push_back(g);
    };
    for (std::uint32_t g = 0; g < sizes_.size(); ++g) {
      if (blockers[g] == 0) take(g);
    }
    for (std::uint32_t done = 0, forced = 0; done < sizes_.size(); ++done) {
      while (done == order_.size()) take(forced++);
      for (std::uint32_t target : Targets(order_[done])) {
        if (--blockers[target] == 0) take(target);
      }
    }
  }

  Numbers group_of_;
  Numbers sizes_;
  std::vector<std::size_t> starts_;
  Numbers targets_;
  Numbers order_;
  Numbers turn_;  // the inverse of order_
};

// How many items lie before (or after) each group, by sets of bits for 512 items at a time.
Numbers CountExactly(const Graph& graph, bool backwards) {
  constexpr std::size_t kWords = 8;
  Numbers counts(graph.sizes().size());
  std::vector<std::array<std::uint64_t, kWords>> reached;
  for (std::size_t first = 0; first < graph.item_count(); first += 64 * kWords) {
    reached.assign(counts.size(), {});
    for (std::size_t bit = 0; bit < std::min(64 * kWords, graph.item_count() - first); ++bit) {
      reached[graph.GroupOf(Item(first + bit))][bit / 64] |= std::uint64_t{1} << bit % 64;
    }
    graph.Sweep(backwards, [&](std::uint32_t from, std::uint32_t to) {
      for (std::size_t w = 0; w < kWords; ++w) reached[to][w] |= reached[from][w];
    });
    for (std::size_t g = 0; g < counts.size(); ++g) {
      for (std::uint64_t word : reached[g]) counts[g] += std::popcount(word);
    }
  }
  for (std::size_t g = 0; g < counts.size(); ++g) counts[g] -= graph.sizes()[g];
  return counts;
}

// For the groups on a longest path, their step on it from 1; for the others 0.
Numbers LongestChain(const Graph& graph) {
  const std::size_t groups = graph.sizes().size();
  Numbers depths(groups, 1);
  Numbers previous(groups);
  graph.Sweep(false, [&](std::uint32_t from, std::uint32_t to) {
    if (depths[from] < depths[to]) return;
    depths[to] = depths[from] + 1;
    previous[to] = from;
  });
  Numbers steps(groups);
  auto g = static_cast<std::uint32_t>(std::ranges::max_element(depths) - depths.begin());
  for (std::uint32_t step = depths[g]; step > 0; --step, g = previous[g]) steps[g] = step;
  return steps;
}

// At least how many items lie before and after each group, by way of the longest chain.
std::array<Numbers, 2> CountByChain(const Graph& graph) {
  const Numbers steps = LongestChain(graph);
  const std::uint32_t length = std::ranges::max(steps);
  // passed[0][g] steps of the chain are at or before g; passed[1][g] are at or after it.
  std::array<Numbers, 2> passed = {steps, steps};
  for (std::uint32_t& step : passed[1]) step = step == 0 ? 0 : length + 1 - step;
  for (int way : {0, 1}) {
    graph.Sweep(way == 1, [&](std::uint32_t from, std::uint32_t to) {
      passed[way][to] = std::max(passed[way][to], passed[way][from]);
    });
  }
  std::array<Numbers, 2> counts;
  for (int way : {0, 1}) {
    Numbers up_to(length + 2);  // items that are at or before each step, going this way
    for (std::size_t g = 0; g < steps.size(); ++g) {
      up_to[length + 1 - passed[1 - way][g]] += graph.sizes()[g];
    }
    std::partial_sum(up_to.begin(), up_to.end(), up_to.begin());
    for (std::size_t g = 0; g < steps.size(); ++g) {
      counts[way].push_back(up_to[passed[way][g]] - (steps[g] != 0 ? graph.sizes()[g] : 0));
    }
    graph.Sweep(way == 1, [&](std::uint32_t from, std::uint32_t to) {
      counts[way][to] = std::max(counts[way][to], counts[way][from] + graph.sizes()[from]);
    });
  }
  return counts;
}

}  // namespace

RankBounds BoundRanks(const AnswerBook& book, std::size_t item_count, std::uint64_t most_work) {
  if (item_count == 0) return {};
  const Graph graph(book, item_count);
  const bool exact = (graph.edge_count() + item_count) * (item_count / 64 + 1) <= most_work;
  const std::array<Numbers, 2> counts =
      exact ? std::array{CountExactly(graph, false), CountExactly(graph, true)}
            : CountByChain(graph);

  Numbers order = graph.order();
  std::ranges::stable_sort(
      order, {}, [&](std::uint32_t g) { return std::int64_t{counts[0][g]} - counts[1][g]; });
  RankBounds bounds;
  Numbers place_of_group(order.size());
  for (std::uint32_t g : order) {
    place_of_group[g] = static_cast<std::uint32_t>(bounds.least.size());
    bounds.least.push_back(counts[0][g] + 1);
    bounds.greatest.push_back(static_cast<std::uint32_t>(item_count) - counts[1][g]);
  }
  for (Item item = 0; item < item_count; ++item) {
    bounds.place_of.push_back(place_of_group[graph.GroupOf(item)]);
  }
  return bounds;
}

}  // namespace invsort::core
