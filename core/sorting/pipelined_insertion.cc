#include <algorithm>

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
};

class Pipeline {
 public:
  Pipeline(Asker& asker, std::size_t keep) : asker_(asker), keep_(keep) {}

  bool idle() const { return searches_.empty(); }
  Run TakeChain() { return std::move(chain_); }
  void Admit(Item item) { searches_.push_back({item, 0, Size()}); }

  // Moves finished searches into the chain. Of several that end in one gap, the first goes in and
  // the others search on.
  void Land() {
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

  // Lets go of whatever has `keep` items before it.
  void Trim() {
    if (keep_ == kKeepAll) return;
    std::size_t held = 0;
    std::uint32_t count = 0;
    while (count < Size() && held < keep_) held += asker_.groups().SizeOf(chain_[count++]);
    if (held < keep_) return;
    dropped_ += Size() - count;
    chain_.resize(count);
    dropped_ += std::erase_if(searches_, [&](const Search& s) { return s.low >= count; });
    for (Search& search : searches_) search.high = std::min(search.high, count);
  }

  void Ask() {
    first_ = asker_.next_ticket();
    constexpr std::size_t kAhead = 16;
    for (std::size_t i = 0; i < searches_.size(); ++i) {
      if (i + kAhead < searches_.size()) __builtin_prefetch(&chain_[Probe(searches_[i + kAhead])]);
      asker_.Ask(searches_[i].item, chain_[Probe(searches_[i])], Phase::kStripeSorting);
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
      searches_[kept++] = search;
    }
    searches_.resize(kept);
  }

 private:
  std::uint32_t Size() const { return static_cast<std::uint32_t>(chain_.size()); }

  // The middle of the search's gaps, counting those of the items dropped from the end.
  std::uint32_t Probe(const Search& search) const {
    const std::size_t beyond = search.high == Size() ? dropped_ : 0;
    const std::size_t middle = (std::size_t{search.low} + search.high + beyond) / 2;
    return static_cast<std::uint32_t>(std::min<std::size_t>(middle, search.high - 1));
  }

  Asker& asker_;
  std::size_t keep_;
  std::size_t dropped_ = 0;
  Run chain_;
  std::vector<Search> searches_;
  Ticket first_ = 0;
  // Scratch space of Land().
  std::vector<Item> arrivals_;
  std::vector<std::uint32_t> starts_;
  Run spare_;
};

}  // namespace

Task PipelinedInsertion(Asker& asker, Run& run, std::size_t keep) {
  constexpr double kLn2 = 0.693;
  const double doublings = RoughLog2(static_cast<double>(run.size()) / 4 + 1);
  const double growth = asker.terms().one_at_a_time ? 1 : 1 + kLn2 * doublings / kAdmissionRounds;

  Pipeline pipeline(asker, keep < run.size() ? keep : kKeepAll);
  std::size_t admitted = 0;
  double due = 0;
  while (admitted < run.size() || !pipeline.idle()) {
    if (pipeline.idle()) due = std::max(due, static_cast<double>(admitted + 1));
    while (admitted < run.size() && static_cast<double>(admitted + 1) <= due) {
      pipeline.Admit(run[admitted++]);
    }
    pipeline.Land();
    pipeline.Trim();
    if (pipeline.idle()) continue;
    pipeline.Ask();
    co_await asker.Answers();
    pipeline.Narrow();
    due *= growth;
  }
  run = pipeline.TakeChain();
}

}  // namespace invsort::core
