#include <algorithm>
#include <cmath>

#include "core/model/portable.h"
#include "core/sorting/run.h"

namespace invsort::core {
namespace {

// The admissions are spread over about this many rounds. No number of rounds would save 1% more.
constexpr double kAdmissionRounds = 100;

// An item that lies after chain[low - 1] and before chain[high].
struct Search {
  Item item;
  std::uint32_t low;
  std::uint32_t high;
  bool bounded = false;  // some item is known to come after it
};

class Pipeline {
 public:
  explicit Pipeline(Asker& asker) : asker_(asker) {}

  bool idle() const { return searches_.empty(); }
  std::size_t searching() const { return searches_.size(); }
  Run TakeChain() { return std::move(chain_); }
  Run TakeDropped() { return std::move(dropped_); }
  void Admit(Item item) { searches_.push_back({item, 0, Size()}); }

  // Moves finished searches into the chain. Of several that end in one gap, the first goes in and
  // the others search on.
  void Land() {
    if (!dropped_.empty()) DropSearchesPastTheEnd();
    if (std::ranges::none_of(searches_, [](const Search& s) { return s.low == s.high; })) return;
    arrivals_.assign(chain_.size() + 1, kNoItem);
    std::erase_if(searches_, [&](const Search& search) {
      if (search.low != search.high || arrivals_[search.low] != kNoItem) return false;
      arrivals_[search.low] = search.item;
      return true;
    });
    // starts_[g] is where old gap g begins in the new chain.
    starts_.resize(chain_.size() + 2);
    spare_.resize(2 * chain_.size() + 2);
    chain_.push_back(kNoItem);
    std::uint32_t size = 0;
    for (std::size_t gap = 0; gap < chain_.size(); ++gap) {
      starts_[gap] = size;
      spare_[size] = arrivals_[gap];
      size += arrivals_[gap] != kNoItem ? 1 : 0;
      spare_[size++] = chain_[gap];
    }
    starts_.back() = size;
    chain_.assign(spare_.begin(), spare_.begin() + size - 1);
    for (Search& search : searches_) {
      search.low = starts_[search.low];
      search.high = starts_[search.high + 1] - 1;
    }
  }

  // Lets go of whatever has `keep` items before it. The chain's end never moves up again, so all
  // that is dropped comes after all of the chain.
  void Trim(std::size_t keep) {
    const std::size_t count = GroupsHolding(asker_.groups(), chain_, keep);
    if (count == Size()) return;
    dropped_.insert(dropped_.end(), chain_.begin() + count, chain_.end());
    chain_.resize(count);
    DropSearchesPastTheEnd();
    for (Search& search : searches_) search.high = std::min(search.high, Size());
  }

  void Ask(Occasion occasion) {
    first_ = asker_.next_ticket();
    constexpr std::size_t kAhead = 16;
    for (std::size_t i = 0; i < searches_.size(); ++i) {
      if (i + kAhead < searches_.size()) __builtin_prefetch(&chain_[Probe(searches_[i + kAhead])]);
      asker_.Ask(searches_[i].item, chain_[Probe(searches_[i])], Phase::kStripeSorting, occasion);
    }
  }

  void Narrow() {
    Ticket ticket = first_;
    std::size_t kept = 0;
    for (Search search : searches_) {
      const std::uint32_t probe = Probe(search);
      const Ordering answer = asker_[ticket++];
      if (answer == Ordering::kEqual) {
        asker_.groups().Merge(chain_[probe], search.item);
        continue;
      }
      const std::uint32_t less = answer == Ordering::kLess ? ~0U : 0U;
      search.high = (probe & less) | (search.high & ~less);
      search.low = (search.low & less) | ((probe + 1) & ~less);
      search.bounded |= less != 0;
      searches_[kept++] = search;
    }
    searches_.resize(kept);
  }

 private:
  std::uint32_t Size() const { return static_cast<std::uint32_t>(chain_.size()); }

  void DropSearchesPastTheEnd() {
    std::erase_if(searches_, [&](const Search& search) {
      if (search.low >= Size()) dropped_.push_back(search.item);
      return search.low >= Size();
    });
  }

  // The middle of the search's gaps, counting those of the items dropped from the end.
  std::uint32_t Probe(const Search& search) const {
    const std::size_t beyond = search.bounded ? 0 : dropped_.size();
    const std::size_t middle = (std::size_t{search.low} + search.high + beyond) / 2;
    return static_cast<std::uint32_t>(std::min<std::size_t>(middle, search.high - 1));
  }

  Asker& asker_;
  Run chain_;
  Run dropped_;
  std::vector<Search> searches_;
  Ticket first_ = 0;
  // Scratch space of Land().
  std::vector<Item> arrivals_;
  std::vector<std::uint32_t> starts_;
  Run spare_;
};

// Sorts into `run` what the top `keep` may need, and moves the rest to `dropped`. If `bold`, that
// can be too little.
Task Sift(Asker& asker, Run& run, std::size_t keep, bool bold, Occasion occasion, Run& dropped) {
  constexpr double kLn2 = 0.693;
  const double doublings = RoughLog2(static_cast<double>(run.size()) / 4 + 1);
  const double growth = asker.terms().one_at_a_time ? 1 : 1 + kLn2 * doublings / kAdmissionRounds;

  Pipeline pipeline(asker);
  std::size_t admitted = 0;
  double due = 0;
  while (admitted < run.size() || !pipeline.idle()) {
    if (pipeline.idle()) due = std::max(due, static_cast<double>(admitted + 1));
    while (admitted < run.size() && static_cast<double>(admitted + 1) <= due) {
      pipeline.Admit(run[admitted++]);
    }
    pipeline.Land();
    if (keep < run.size()) {
      pipeline.Trim(bold ? WorthHolding(keep, admitted - pipeline.searching(), run.size()) : keep);
    }
    if (pipeline.idle()) continue;
    pipeline.Ask(occasion);
    co_await asker.Answers();
    pipeline.Narrow();
    due *= growth;
  }
  run = pipeline.TakeChain();
  dropped = pipeline.TakeDropped();
}

}  // namespace

Task PipelinedInsertion(Asker& asker, Run& run, std::size_t keep, Occasion occasion) {
  if (keep < run.size()) occasion = Occasion::kAny;  // the second pass may repeat a pair
  Run rest;
  co_await Sift(asker, run, keep, /*bold=*/true, occasion, rest);
  if (rest.empty()) co_return;
  std::size_t held = 0;
  for (Item head : run) held += asker.groups().SizeOf(head);
  if (held >= keep) co_return;

  std::ranges::sort(rest);  // into random order again
  Run unwanted;
  co_await Sift(asker, rest, keep - held, /*bold=*/false, occasion, unwanted);
  run.insert(run.end(), rest.begin(), rest.end());
}

}  // namespace invsort::core
