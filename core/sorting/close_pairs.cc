#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/robust/propagation.h"
#include "core/sorting/cycles.h"
#include "core/sorting/run.h"

namespace invsort::core {
namespace {

// The items stand in a row by their estimated scores, in an order that agrees with every answer.
// So whatever links two of them stands between them, and one word for each item can say exactly
// which of the 64 before it are known to be less. Items go by their place in the row.
class EstimatedRow {
 public:
  EstimatedRow(Asker& asker, const Run& run)
      : asker_(asker), items_(run), scores_(run.size()), below_(run.size()) {}

  const Run& items() const { return items_; }

  // Asks the next round, and returns its size: 0 if the row is sorted.
  std::size_t Ask() {
    asked_.clear();
    first_ = asker_.next_ticket();
    busy_.assign(items_.size(), false);
    moments_.resize(items_.size());
    std::ranges::transform(scores_, moments_.begin(), &Score::moments);
    // The row falls into parts that are known to be in order, and that need not wait for each
    // other.
    auto end = static_cast<Item>(items_.size());
    for (Item start = end, at = end; at-- > 0;) {
      start = std::min(start, at - static_cast<Item>(std::bit_width(Unknown(at))));
      if (start == at) AskWithin(start, std::exchange(end, start));
    }
    return asked_.size();
  }

  void Learn() {
    const std::size_t old_count = facts_.size();
    const std::vector<Item> heads = ReadRound();
    std::vector<Edge> edges;
    edges.reserve(facts_.size());
    for (std::uint32_t id = 0; id < facts_.size(); ++id) {
      const Fact& fact = facts_[id];
      if (fact.lesser != fact.greater) edges.push_back({fact.lesser, fact.greater, id});
    }
    Incoming incoming(edges, items_.size());
    std::vector<Item> order = BreakCycles(incoming, Blame::kLatest, [&](const Edge& edge) {
      facts_[edge.id].lesser = facts_[edge.id].greater;
    });
    std::erase_if(order, [&](Item at) { return heads[at] != at; });

    AddUpScores();
    for (std::size_t i = old_count; i < facts_.size(); ++i) Refit(facts_[i]);
    for (Fact& fact : facts_) Refit(fact);
    Arrange(std::move(order), incoming);
    AddUpScores();
    for (std::size_t i = facts_.size(); i-- > 0;) Refit(facts_[i]);
    for (Fact& fact : facts_) Refit(fact);
    ++rounds_;
  }

 private:
  static constexpr Item kWindow = 64;

  // An answer that is no tie. Its two items are the same if it has been given up.
  struct Fact {
    Item lesser;
    Item greater;
    Message to_lesser = {};
    Message to_greater = {};
  };

  struct Candidate {
    double loss;
    Item first;
    Item second;

    bool operator>(const Candidate& other) const {
      return std::tie(loss, first, second) > std::tie(other.loss, other.first, other.second);
    }
  };

  // Bit i is set if the item that stands i + 1 places earlier may yet be the greater.
  std::uint64_t Unknown(Item at) const {
    return ~below_[at] & (at >= kWindow ? ~std::uint64_t{0} : (std::uint64_t{1} << at) - 1);
  }

  // The further from a coin toss, the less an answer tells. Among equals, items whose ranks are
  // least certain go first, so that none is left behind.
  void ListCandidates(Item at) {
    constexpr int kPartners = 2;
    constexpr double kCatchingUp = 0.01;
    const double density = NormalAt(moments_[at].mean).density;
    std::uint64_t unknown = Unknown(at);
    for (int seen = 0; unknown != 0 && seen < kPartners; ++seen, unknown &= unknown - 1) {
      const Item other = at - 1 - static_cast<Item>(std::countr_zero(unknown));
      const double gap = moments_[at].mean - moments_[other].mean;
      const double variance = moments_[at].variance + moments_[other].variance;
      const double vagueness = RoughLog2(variance * density * density);
      candidates_.push_back({gap * gap / variance - kCatchingUp * vagueness, other, at});
    }
  }

  void AskWithin(Item start, Item end) {
    candidates_.clear();
    for (Item at = start + 1; at < end; ++at) ListCandidates(at);
    // A greater share of the items a round would save rounds and cost questions, since answers of
    // one round partly repeat each other. In the first rounds they hardly do.
    const double share = 0.295 + 0.7 / (1 + rounds_ * rounds_);
    auto quota = std::max<std::size_t>(1, std::size_t(share * (end - start) / 2 + 0.35));
    std::make_heap(candidates_.begin(), candidates_.end(), std::greater());
    for (; quota > 0 && !candidates_.empty(); candidates_.pop_back()) {
      std::pop_heap(candidates_.begin(), candidates_.end(), std::greater());
      const auto [loss, first, second] = candidates_.back();
      if (busy_[first] || busy_[second]) continue;
      busy_[first] = busy_[second] = true;
      asker_.Ask(items_[first], items_[second], Phase::kStripeSorting);
      asked_.emplace_back(first, second);
      --quota;
    }
  }

  // Returns, for each item, the one that stands for it after this round's ties.
  std::vector<Item> ReadRound() {
    std::vector<Item> heads(items_.size());
    std::iota(heads.begin(), heads.end(), 0);
    for (std::size_t i = 0; i < asked_.size(); ++i) {
      const auto [a, b] = asked_[i];
      const Ordering answer = asker_[first_ + i];
      if (answer == Ordering::kEqual) {
        asker_.groups().Merge(items_[a], items_[b]);
        heads[b] = a;
      } else {
        facts_.push_back(answer == Ordering::kLess ? Fact{a, b} : Fact{b, a});
      }
    }
    for (Fact& fact : facts_) {
      fact.lesser = heads[fact.lesser];
      fact.greater = heads[fact.greater];
    }
    return heads;
  }

  void AddUpScores() {
    const auto add = [](Score& score, const Message& message) {
      score.precision += message.precision;
      score.weighted_mean += message.weighted_mean;
    };
    std::ranges::fill(scores_, Score());
    for (const Fact& fact : facts_) {
      if (fact.lesser == fact.greater) continue;
      add(scores_[fact.lesser], fact.to_lesser);
      add(scores_[fact.greater], fact.to_greater);
    }
  }

  void Refit(Fact& fact) {
    if (fact.lesser == fact.greater) return;
    const Moments low = Cavity(scores_[fact.lesser], fact.to_lesser);
    const Moments high = Cavity(scores_[fact.greater], fact.to_greater);
    const Pull pull = PullAboveZero(high.mean - low.mean, high.variance + low.variance);
    Refresh(scores_[fact.greater], fact.to_greater, high, pull, 1);
    Refresh(scores_[fact.lesser], fact.to_lesser, low, pull.Reversed(), 1);
  }

  // `order` agrees with the answers. This sorts it by score as far as they allow, and makes it the
  // row.
  void Arrange(std::vector<Item> order, const Incoming& incoming) {
    std::ranges::transform(scores_, moments_.begin(), &Score::moments);
    std::vector<double> keys(items_.size());
    for (Item at : order) {
      keys[at] = moments_[at].mean;
      for (const Edge& edge : incoming.To(at)) keys[at] = std::max(keys[at], keys[edge.lesser]);
    }
    std::ranges::stable_sort(order, {}, [&](Item at) { return keys[at]; });

    std::vector<Item> places(items_.size());
    Run items;
    std::vector<Fact> facts;
    facts.reserve(facts_.size());
    below_.assign(order.size(), 0);
    for (Item at : order) {
      const auto place = static_cast<Item>(items.size());
      places[at] = place;
      items.push_back(items_[at]);
      std::uint64_t implied = 0;
      for (const Edge& edge : incoming.To(at)) {
        const Item distance = place - places[edge.lesser];
        if (distance < kWindow) implied |= below_[places[edge.lesser]] << distance;
      }
      below_[place] = implied;
      // The fit would count an answer twice if others imply it, so only the rest are kept.
      for (const Edge& edge : incoming.To(at)) {
        const Item distance = place - places[edge.lesser];
        const std::uint64_t bit = distance <= kWindow ? std::uint64_t{1} << (distance - 1) : 0;
        if (bit == 0 ? IsBeyondDoubt(edge) : (below_[place] & bit) != 0) continue;
        below_[place] |= bit;
        const Fact& fact = facts_[edge.id];
        facts.push_back({places[edge.lesser], place, fact.to_lesser, fact.to_greater});
      }
    }
    items_ = std::move(items);
    facts_ = std::move(facts);
    scores_.resize(items_.size());
  }

  // Such an answer no longer moves the scores. Should its pair come up again, the asker has it.
  bool IsBeyondDoubt(const Edge& edge) const {
    constexpr double kDeviations = 3;
    const Moments& low = moments_[edge.lesser];
    const Moments& high = moments_[edge.greater];
    const double gap = high.mean - low.mean;
    return gap * gap > kDeviations * kDeviations * (low.variance + high.variance);
  }

  Asker& asker_;
  Run items_;
  std::vector<Score> scores_;
  std::vector<std::uint64_t> below_;  // the opposite of Unknown()
  std::vector<Fact> facts_;
  double rounds_ = 0;
  // Of this round.
  std::vector<ItemPair> asked_;
  Ticket first_ = 0;
  std::vector<Moments> moments_;
  std::vector<bool> busy_;
  std::vector<Candidate> candidates_;
};

}  // namespace

Task ClosePairs(Asker& asker, Run& run) {
  EstimatedRow row(asker, run);
  const auto count = static_cast<double>(run.size());
  double allowed = 2 * count * RoughLog2(count + 1);
  while (allowed >= 0) {
    const std::size_t asked = row.Ask();
    if (asked == 0) break;
    allowed -= static_cast<double>(asked);
    co_await asker.Answers();
    row.Learn();
  }
  run = row.items();
  if (allowed >= 0) co_return;
  std::ranges::sort(run);  // into random order again
  co_await PipelinedInsertion(asker, run, kKeepAll, Occasion::kAny);
}

}  // namespace invsort::core
