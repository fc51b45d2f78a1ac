#include <algorithm>
#include <bit>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "core/sorting/run.h"

namespace invsort::core {
namespace {

// An item still to insert, and the item of the chain that it is known to be less than.
struct Pending {
  Item item;
  Item above;
};
using PendingList = absl::InlinedVector<Pending, 8>;

// Leaves the greater of each pair in `run`, and returns the lesser ones.
PendingList SplitPairs(Asker& asker, Run& run, Ticket first) {
  PendingList lesser;
  const std::size_t pairs = run.size() / 2;
  for (std::size_t i = 0; i < pairs; ++i) {
    Item low = run[2 * i];
    Item high = run[2 * i + 1];
    const Ordering answer = asker[first + i];
    if (answer == Ordering::kGreater) std::swap(low, high);
    if (answer == Ordering::kEqual) {
      asker.groups().Merge(high, low);
    } else {
      lesser.push_back({low, high});
    }
    run[i] = high;
  }
  run.resize(pairs);
  return lesser;
}

// Puts `pending` in the order of their partners in `chain`. Ties may have merged partners.
void OrderByPartner(const Groups& groups, const Run& chain, PendingList& pending) {
  for (Pending& entry : pending) entry.above = groups.HeadOf(entry.above);
  std::ranges::sort(pending, {}, [](const Pending& p) { return std::pair(p.above, p.item); });
  PendingList ordered;
  for (Item partner : chain) {
    auto entry = std::ranges::lower_bound(pending, partner, {}, &Pending::above);
    for (; entry != pending.end() && entry->above == partner; ++entry) ordered.push_back(*entry);
  }
  pending = std::move(ordered);
}

// Splits the gaps [low, high] so that no search is longer than a plain binary one's longest. The
// short searches go to the left, where an item that lost a comparison more likely belongs.
std::size_t SplitPoint(std::size_t low, std::size_t high) {
  const std::size_t gaps = high - low + 1;
  const std::size_t full = std::bit_floor(gaps);
  return low + std::max(gaps - full, full / 2) - 1;
}

}  // namespace

Task FordJohnson(Asker& asker, Run& run, Occasion occasion) {
  if (run.size() < 2) co_return;
  const Item odd = run.size() % 2 == 1 ? run.back() : kNoItem;
  const Ticket first = asker.next_ticket();
  for (std::size_t i = 1; i < run.size(); i += 2) {
    asker.Ask(run[i - 1], run[i], Phase::kStripeSorting, occasion);
  }
  co_await asker.Answers();
  PendingList pending = SplitPairs(asker, run, first);
  if (run.size() > 1) {
    co_await FordJohnson(asker, run, occasion);
    OrderByPartner(asker.groups(), run, pending);
  }
  if (odd != kNoItem) pending.push_back({odd, kNoItem});

  // Insert in blocks that end at 1, 3, 5, 11, 21, ..., each from its end down, so that every
  // search in block k has fewer than 2^k items before the partner.
  std::size_t done = 0;
  for (std::size_t power = 2, end = 1; done < pending.size(); power *= 2, end = power - end) {
    std::size_t bound = run.size();
    for (std::size_t i = std::min(end, pending.size()); i-- > done;) {
      const Pending next = pending[i];
      if (next.above != kNoItem) {
        while (bound == run.size() || run[bound] != next.above) --bound;
      }
      std::size_t low = 0;
      std::size_t high = bound;
      Ordering answer = Ordering::kLess;
      while (low < high && answer != Ordering::kEqual) {
        const std::size_t probe = SplitPoint(low, high);
        const Ticket ticket = asker.Ask(next.item, run[probe], Phase::kStripeSorting, occasion);
        co_await asker.Answers();
        answer = asker[ticket];
        if (answer == Ordering::kEqual) asker.groups().Merge(run[probe], next.item);
        if (answer == Ordering::kLess) high = probe;
        if (answer == Ordering::kGreater) low = probe + 1;
      }
      if (answer == Ordering::kEqual) continue;
      run.insert(run.begin() + static_cast<std::ptrdiff_t>(low), next.item);
      ++bound;
    }
    done = end;
  }
}

}  // namespace invsort::core
