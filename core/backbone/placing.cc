#include "core/backbone/placing.h"

#include <algorithm>
#include <utility>

#include "core/model/plan.h"

namespace invsort::core {
namespace {

// What is left to search for the items of one class that have had the same answers so far.
struct Range {
  std::uint32_t low;  // places on the chain
  std::uint32_t high;
  std::uint32_t pivot;  // 0 once there is nothing to ask
  Item representative;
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

  NodeId node(std::uint32_t place) const { return chain_[place]; }

  Range Whole(ClassId c) const {
    const bool skip_fence = fenced_ && colors_[end_ - 2] != c;
    return Between(0, skip_fence ? end_ - 1 : end_, c);
  }

  Range Between(std::uint32_t low, std::uint32_t high, ClassId c) const {
    Range range = {low, high, 0, kNoItem, c};
    if (high - low == 2) {
      if (colors_[low + 1] != c) range.pivot = low + 1;
    } else if (high - low > 2) {
      range.pivot = BestPivot(low, high, c);
    }
    range.representative = representatives_[range.pivot];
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

struct Search {
  Item item;
  std::uint32_t range;
};

// Replaces `ranges` by those of their halves (2r and 2r + 1) that a search has moved to.
void Halve(const Snapshot& snapshot, std::vector<Range>& ranges, std::vector<Search>& searches) {
  std::vector<std::uint32_t> renamed(2 * ranges.size());
  for (const Search& search : searches) renamed[search.range] = 1;
  std::vector<Range> halves;
  for (std::size_t half = 0; half < renamed.size(); ++half) {
    if (renamed[half] == 0) continue;
    renamed[half] = static_cast<std::uint32_t>(halves.size());
    const Range& whole = ranges[half / 2];
    halves.push_back(half % 2 == 0 ? snapshot.Between(whole.low, whole.pivot, whole.item_class)
                                   : snapshot.Between(whole.pivot, whole.high, whole.item_class));
  }
  for (Search& search : searches) search.range = renamed[search.range];
  ranges = std::move(halves);
}

}  // namespace

Task Place(Backbone& backbone, std::span<const Item> batch, bool one_cross_price) {
  Asker& asker = backbone.asker();
  const Snapshot snapshot(backbone, one_cross_price);
  std::vector<Range> ranges(static_cast<std::size_t>(asker.terms().prices.class_count()));
  for (std::size_t c = 0; c < ranges.size(); ++c) ranges[c] = snapshot.Whole(ClassId(c));
  std::vector<Search> searches;
  searches.reserve(batch.size());
  for (Item item : batch) searches.push_back({item, asker.groups().ClassOf(item)});

  std::vector<Loose> placed;
  while (true) {
    const Ticket first = asker.next_ticket();
    std::erase_if(searches, [&](const Search& search) {
      const Range& range = ranges[search.range];
      if (range.pivot != 0) return false;
      placed.push_back({search.item, snapshot.node(range.low), snapshot.node(range.high)});
      return true;
    });
    if (searches.empty()) break;
    for (const Search& search : searches) {
      asker.Ask(search.item, ranges[search.range].representative, Phase::kPlacing);
    }
    co_await asker.Answers();
    std::size_t kept = 0;
    for (std::size_t i = 0; i < searches.size(); ++i) {
      const Search search = searches[i];
      const Ordering answer = asker[first + i];
      if (answer == Ordering::kEqual) {
        backbone.Tie(snapshot.node(ranges[search.range].pivot), search.item);
      } else {
        searches[kept++] = {search.item, 2 * search.range + (answer == Ordering::kGreater ? 1 : 0)};
      }
    }
    searches.resize(kept);
    Halve(snapshot, ranges, searches);
  }
  co_await backbone.Settle(std::move(placed));
}

}  // namespace invsort::core
