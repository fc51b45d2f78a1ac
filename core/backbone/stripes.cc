#include "core/backbone/stripes.h"

#include <algorithm>

#include "core/model/plan.h"
#include "core/sorting/merge.h"

namespace invsort::core {
namespace {

// The stripes lie end to end in one array. Merged ties and dropped items leave holes (kNoItem).
class Stripes {
 public:
  Stripes(const Backbone& backbone, Occasion occasion)
      : asker_(backbone.asker()), occasion_(occasion) {
    const std::size_t wanted = asker_.terms().top_k == 0 ? kKeepAll : asker_.terms().top_k;
    std::size_t before = 0;
    for (NodeId id : backbone.Chain()) {
      const Node& node = backbone[id];
      if (node.representative == kNoItem) continue;
      const auto c = static_cast<ClassId>(node.color);
      const bool forbidden = node.color != kMixed && asker_.Price(c, c) == kForbidden;
      const auto start = static_cast<std::uint32_t>(items_.size());
      items_.push_back(node.representative);
      items_.insert(items_.end(), node.bucket.begin(), node.bucket.end());
      stripes_.push_back({node.representative, start, static_cast<std::uint32_t>(items_.size()),
                          start, !forbidden && !node.bucket.empty()});
      if (before >= wanted) break;
      wanted_stripes_ = stripes_.size();
      still_wanted_ = wanted - before;
      before += node.bucket.size() + asker_.groups().SizeOf(node.representative);
    }
    cut_ = before >= wanted;
  }

  Task Finish(Run& order, bool& fell_short) {
    std::vector<std::size_t> unsorted;
    for (std::size_t s = 0; s + (cut_ ? 1 : 0) < wanted_stripes_; ++s) {
      if (stripes_[s].sortable) unsorted.push_back(s);
    }
    co_await SortPairs(unsorted);
    const auto sort = [&](std::size_t i) { return Sort(stripes_[unsorted[i]], kKeepAll); };
    co_await SideBySide(asker_, unsorted.size(), sort);
    if (cut_) co_await SortAroundCut();

    // Ask about every seam at once, and mend only those that fail.
    std::vector<std::size_t> seams;
    Ticket ticket = asker_.next_ticket();
    for (std::size_t s = 1; s < stripes_.size(); ++s) {
      if (!MayOverlap(stripes_[s - 1], stripes_[s])) continue;
      asker_.Ask(Greatest(stripes_[s - 1]), items_[stripes_[s].start], Phase::kCertifying);
      seams.push_back(s);
    }
    co_await asker_.Answers();
    std::vector<std::size_t> failed;
    for (std::size_t s : seams) {
      if (asker_[ticket++] != Ordering::kLess) failed.push_back(s);
    }
    fell_short = !failed.empty() && SavesRounds(asker_.terms());
    if (fell_short) co_return;
    const auto mend = [&](std::size_t i) {
      return Mend(stripes_[failed[i] - 1], stripes_[failed[i]]);
    };
    co_await SideBySide(asker_, failed.size(), mend);
    std::erase(items_, kNoItem);
    order = std::move(items_);
  }

 private:
  struct Stripe {
    Item representative;
    std::uint32_t start;
    std::uint32_t end;
    // Once sorted, where the representative is; `end` if it was dropped. Only what lies on either
    // side of it can overlap the neighbour on that side.
    std::uint32_t middle;
    bool sortable;
  };

  static bool MayOverlap(const Stripe& left, const Stripe& right) {
    return left.sortable && right.sortable && left.middle + 1 < left.end &&
           right.start < right.middle;
  }

  Item Greatest(const Stripe& stripe) const { return items_[stripe.end - 1]; }

  Run Read(std::uint32_t start, std::uint32_t end) const {
    return {items_.begin() + start, items_.begin() + end};
  }

  void Write(const Run& run, std::uint32_t start, std::uint32_t end) {
    std::fill(std::ranges::copy(run, items_.begin() + start).out, items_.begin() + end, kNoItem);
  }

  void Store(Stripe& stripe, const Run& run) {
    Write(run, stripe.start, stripe.end);
    const Item head = asker_.groups().HeadOf(stripe.representative);
    stripe.end = stripe.start + static_cast<std::uint32_t>(run.size());
    stripe.middle =
        stripe.start + static_cast<std::uint32_t>(std::ranges::find(run, head) - run.begin());
  }

  Task Sort(Stripe& stripe, std::size_t keep) {
    Run run = Read(stripe.start, stripe.end);
    std::ranges::sort(run);  // into the order of admission, which is random
    // A pair that SortPairs() found equal is asked again here, and answered from the book.
    co_await SortRun(asker_, run, keep, run.size() == 2 ? Occasion::kAny : occasion_);
    Store(stripe, run);
  }

  // Where the classes mix, half the stripes to sort are of two items, too little work for a task
  // each. This sorts them and takes them off the list.
  Task SortPairs(std::vector<std::size_t>& unsorted) {
    const auto is_pair = [&](std::size_t s) { return stripes_[s].end - stripes_[s].start == 2; };
    Ticket ticket = asker_.next_ticket();
    for (std::size_t s : unsorted) {
      if (!is_pair(s)) continue;
      asker_.Ask(stripes_[s].representative, Greatest(stripes_[s]), Phase::kStripeSorting);
    }
    co_await asker_.Answers();
    std::erase_if(unsorted, [&](std::size_t s) {
      if (!is_pair(s)) return false;
      const Ordering answer = asker_[ticket++];
      Stripe& stripe = stripes_[s];
      if (answer == Ordering::kGreater) std::swap(items_[stripe.start], items_[++stripe.middle]);
      return answer != Ordering::kEqual;  // Sort() merges a tie, from the answer on file
    });
  }

  // The k-th item is in the last wanted stripe, unless that overlaps a neighbour.
  Task SortAroundCut() {
    Stripe& last = stripes_[wanted_stripes_ - 1];
    std::size_t keep = still_wanted_;
    if (last.sortable && wanted_stripes_ > 1) {
      // Items that come before the end of the stripe on the left are wanted on top of that.
      const Stripe& left = stripes_[wanted_stripes_ - 2];
      Run early;
      if (left.sortable && left.middle + 1 < left.end) {
        co_await NotAfter(Greatest(left), last, early);
      }
      keep = std::max(keep, early.size());
    }
    if (last.sortable) co_await Sort(last, keep);
    if (wanted_stripes_ == stripes_.size()) co_return;

    Stripe& right = stripes_.back();
    Run early;
    if (last.sortable && right.sortable && last.middle + 1 < last.end) {
      co_await NotAfter(Greatest(last), right, early);
    }
    co_await SortRun(asker_, early, keep, occasion_);
    Store(right, early);
  }

  // The items of an unsorted stripe's bucket that do not come after `bound`.
  Task NotAfter(Item bound, const Stripe& stripe, Run& early) {
    const Run bucket = Read(stripe.start + 1, stripe.end);
    Ticket ticket = asker_.next_ticket();
    for (Item item : bucket) asker_.Ask(item, bound, Phase::kCertifying);
    co_await asker_.Answers();
    for (Item item : bucket) {
      if (asker_[ticket++] != Ordering::kGreater) early.push_back(item);
    }
  }

  Task Mend(const Stripe& left, const Stripe& right) {
    Run run = Read(left.middle + 1, left.end);
    co_await MendSeam(asker_, run, Read(right.start, right.middle));
    Write(run, left.middle + 1, right.middle);
  }

  Asker& asker_;
  Occasion occasion_;  // of the pairs within a stripe
  Run items_;
  std::vector<Stripe> stripes_;
  // For the top k: whether the stripes hold k items, how many stripes it takes, and how many items
  // the last of those must give. One more stripe may follow it in `stripes_`.
  bool cut_ = false;
  std::size_t wanted_stripes_ = 0;
  std::size_t still_wanted_ = 0;
};

}  // namespace

Task SortStripes(const Backbone& backbone, bool untouched, Run& order, bool& fell_short) {
  Stripes stripes(backbone, untouched ? Occasion::kOnly : Occasion::kLast);
  co_await stripes.Finish(order, fell_short);
}

}  // namespace invsort::core
