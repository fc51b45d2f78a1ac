#include "core/backbone/placing.h"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <numeric>
#include <utility>

#include "core/model/plan.h"

namespace invsort::core {
namespace {

// The search tree for a batch of more items than this does not fit the processor's cache.
constexpr std::size_t kLargeBatch = 32768;

// A batch is placed in parts of this many items, which bounds the memory that a round takes.
std::size_t PartSize(const Terms& terms) { return terms.engine_version == 1 ? 32768 : 262144; }

// What is left to search for the items of one class that have had the same answers so far.
struct Range {
  std::uint32_t low;  // places on the chain
  std::uint32_t high;
  std::uint32_t pivot;  // 0 once there is nothing to ask
  ClassId item_class;
};

// The backbone as it stood at the start of a batch, with weights.
class Snapshot {
 public:
  Snapshot(const Backbone& backbone, bool one_cross_price)
      : backbone_(backbone), chain_(backbone.Chain()), reach_(one_cross_price ? 2 : 8) {
    // Each class has weights of its own, unless there are too many to afford that.
    constexpr int kMostTables = 8;
    const int classes = backbone.asker().terms().prices.class_count();
    centres_.resize(classes <= kMostTables ? classes : 1);
    std::vector<std::uint32_t> totals(centres_.size());
    for (NodeId id : chain_) {
      const Node& node = backbone[id];
      const bool end = node.representative == kNoItem;
      const std::uint32_t ties = end ? 0 : groups().SizeOf(node.representative) - 1;
      representatives_.push_back(node.representative);
      colors_.push_back(node.color);
      // A gap weighs 2, and so does each item that a newcomer could join or tie with.
      for (std::size_t c = 0; c < centres_.size(); ++c) {
        const bool counts = centres_.size() == 1 || node.color == c;
        const auto items = ties + static_cast<std::uint32_t>(counts ? node.bucket.size() : 0);
        centres_[c].push_back(totals[c] + items);
        totals[c] += 2 * items + 2;
      }
    }
    end_ = static_cast<std::uint32_t>(chain_.size() - 1);
    // Once pruned, the chain ends: last wanted, fence, kLast. Most items need only the first.
    if (backbone.last_wanted() != Backbone::kLast && chain_[end_ - 1] != backbone.last_wanted()) {
      fenced_ = true;
    }
  }

  std::size_t size() const { return chain_.size(); }
  Item representative(std::uint32_t place) const { return representatives_[place]; }
  NodeId node(std::uint32_t place) const { return chain_[place]; }

  // An item that could be anywhere.
  Loose Newcomer(Item item) const {
    const ClassId c = groups().ClassOf(item);
    const bool skip_fence = fenced_ && colors_[end_ - 2] != c;
    return {item, 0, skip_fence ? end_ - 1 : end_, c};
  }

  Range Between(std::uint32_t low, std::uint32_t high, ClassId c) const {
    Range range = {low, high, 0, c};
    if (high - low == 2) {
      if (colors_[low + 1] != c) range.pivot = low + 1;
    } else if (high - low > 2) {
      range.pivot = BestPivot(low, high, c);
    }
    return range;
  }

 private:
  const Groups& groups() const { return backbone_.asker().groups(); }

  std::uint32_t BestPivot(std::uint32_t low, std::uint32_t high, ClassId c) const {
    const std::vector<std::uint32_t>& centres = centres_[centres_.size() == 1 ? 0 : c];
    const bool open_ended = high == end_ || (fenced_ && high == end_ - 1 && colors_[high - 1] != c);
    const double start = centres[low];
    const double stop = centres[high] + (open_ended ? 2.0 * backbone_.dropped(c) : 0);
    const auto middle = static_cast<std::uint32_t>(
        std::lower_bound(&centres[low + 1], &centres[high - 1], (start + stop) / 2) - &centres[0]);

    std::uint32_t best = 0;
    double best_worth = 0;
    const std::uint32_t first = std::max(middle, low + 1 + reach_) - reach_;
    for (std::uint32_t place = first; place < std::min(middle + reach_, high); ++place) {
      if (colors_[place] == c) continue;
      double worth = (centres[place] - start) * (stop - centres[place]);
      if (reach_ > 2) worth /= PriceRatio(Price(c, place), 1);
      if (worth > best_worth) {
        best = place;
        best_worth = worth;
      }
    }
    return best;
  }

  Money Price(ClassId c, std::uint32_t place) const {
    return groups().CheapestPrice(c, representatives_[place]);
  }

  const Backbone& backbone_;
  std::vector<NodeId> chain_;
  std::uint32_t reach_;  // how far from the middle a pivot may be
  std::uint32_t end_ = 0;
  bool fenced_ = false;
  std::vector<Item> representatives_;
  std::vector<Color> colors_;
  std::vector<std::vector<std::uint32_t>> centres_;  // the weight before each place's middle
};

// The search trees of one part, grown as searches walk them.
class Trees {
 public:
  explicit Trees(const Snapshot& snapshot) : snapshot_(snapshot) {}

  void Clear() {
    forks_.clear();
    ranges_.clear();
  }

  // The tree for an item between two places. Such items of a class must come one after another.
  std::uint32_t Root(const Loose& loose) {
    std::uint32_t& root = roots_[loose.color];
    if (root >= ranges_.size() || ranges_[root].low != loose.low ||
        ranges_[root].high != loose.high || ranges_[root].item_class != loose.color) {
      root = static_cast<std::uint32_t>(forks_.size());
      Add(snapshot_.Between(loose.low, loose.high, static_cast<ClassId>(loose.color)));
    }
    return root;
  }

  // The representative to ask about, or kNoItem at a leaf.
  Item pivot(std::uint32_t fork) const { return forks_[fork].pivot; }
  const Range& range(std::uint32_t fork) const { return ranges_[fork]; }

  std::uint32_t Child(std::uint32_t fork, bool greater) {
    if (forks_[fork].children == 0) [[unlikely]] {
      forks_[fork].children = static_cast<std::uint32_t>(forks_.size());
      const Range whole = ranges_[fork];
      Add(snapshot_.Between(whole.low, whole.pivot, whole.item_class));
      Add(snapshot_.Between(whole.pivot, whole.high, whole.item_class));
    }
    const std::uint32_t child = forks_[fork].children + std::uint32_t{greater};
    __builtin_prefetch(&forks_[child]);
    return child;
  }

 private:
  struct Fork {
    Item pivot;
    std::uint32_t children;  // the first of two; 0 until a search has been here
  };

  void Add(const Range& range) {
    forks_.push_back({snapshot_.representative(range.pivot), 0});
    ranges_.push_back(range);
  }

  const Snapshot& snapshot_;
  std::array<std::uint32_t, kMaxClasses> roots_{};  // the latest of each class
  std::vector<Fork> forks_;
  std::vector<Range> ranges_;
};

struct Descent {
  Item item;
  std::uint32_t fork;
};

// Asks each item up to `steps` questions, and adds those that tie with no representative to
// `narrowed`. Both lists have places of the snapshot in place of nodes.
Task NarrowPart(Backbone& backbone, const Snapshot& snapshot, Trees& trees,
                std::span<const Loose> part, int steps, std::vector<Loose>& narrowed) {
  Asker& asker = backbone.asker();
  std::vector<Descent> searches;
  std::vector<Descent> finished;
  trees.Clear();
  for (const Loose& loose : part) searches.push_back({loose.item, trees.Root(loose)});
  while (!searches.empty()) {
    const bool stop = steps-- == 0;
    const Ticket first = asker.next_ticket();
    std::size_t kept = 0;
    for (const Descent& search : searches) {
      const Item pivot = trees.pivot(search.fork);
      if (pivot == kNoItem || stop) {
        finished.push_back(search);
      } else {
        asker.Ask(search.item, pivot, Phase::kPlacing, Occasion::kOnly);
        searches[kept++] = search;
      }
    }
    if (kept == 0) break;
    searches.resize(std::exchange(kept, 0));
    co_await asker.Answers();
    for (std::size_t i = 0; i < searches.size(); ++i) {
      const auto [item, fork] = searches[i];
      const Ordering answer = asker[first + i];
      if (answer == Ordering::kEqual) {
        backbone.Tie(snapshot.node(trees.range(fork).pivot), item);
      } else {
        searches[kept++] = {item, trees.Child(fork, answer == Ordering::kGreater)};
      }
    }
    searches.resize(kept);
  }
  for (const auto& [item, fork] : finished) {
    const Range& range = trees.range(fork);
    narrowed.push_back({item, range.low, range.high, range.item_class});
  }
}

// Narrows all `items`, a part at a time, and leaves them in order along the chain.
Task Narrow(Backbone& backbone, const Snapshot& snapshot, std::vector<Loose>& items, int steps) {
  Trees trees(snapshot);
  std::vector<Loose> narrowed;
  narrowed.reserve(items.size());
  const std::size_t most = PartSize(backbone.asker().terms());
  for (std::size_t done = 0; done < items.size(); done += most) {
    const auto part = std::span(items).subspan(done, std::min(most, items.size() - done));
    co_await NarrowPart(backbone, snapshot, trees, part, steps, narrowed);
  }
  std::vector<std::uint32_t> starts(snapshot.size() + 1);
  for (const Loose& loose : narrowed) ++starts[loose.low + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  items.resize(narrowed.size());
  for (const Loose& loose : narrowed) items[starts[loose.low]++] = loose;
}

}  // namespace

Task Place(Backbone& backbone, std::span<const Item> batch, bool one_cross_price) {
  backbone.Renumber();
  const Snapshot snapshot(backbone, one_cross_price);
  std::vector<Loose> items(batch.size());
  std::ranges::transform(batch, items.begin(), [&](Item item) { return snapshot.Newcomer(item); });
  // A large batch is first narrowed a little, so that items which follow one another then search
  // the same short piece of the chain.
  if (batch.size() > kLargeBatch) {
    const int steps = std::bit_width(batch.size() / kLargeBatch) + 3;
    co_await Narrow(backbone, snapshot, items, steps);
  }
  co_await Narrow(backbone, snapshot, items, std::numeric_limits<int>::max());
  for (Loose& loose : items) {
    loose.low = snapshot.node(loose.low);
    loose.high = snapshot.node(loose.high);
  }
  co_await backbone.Settle(std::move(items));
}

}  // namespace invsort::core
