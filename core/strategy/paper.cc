#include "core/strategy/paper.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "core/backbone/certificate.h"
#include "core/backbone/placing.h"

namespace invsort::core {
namespace {

// A growing random sample of one bucket, with its greatest or least item.
class Sample {
 public:
  Sample(const Backbone& backbone, NodeId node, Ordering winner)
      : node_(node), winner_(winner), best_(backbone[node].representative) {}

  // The extreme item, unless that is the representative, which can be in no inversion.
  Item Extreme(const Backbone& backbone) const {
    return best_ == backbone[node_].representative ? kNoItem : best_;
  }

  // Grows to `size` items besides the representative.
  Task Grow(Backbone& backbone, std::size_t size) {
    const Node& node = backbone[node_];
    if (drawn_ == 0 && size > 0) {
      rest_.assign(node.bucket.begin(), node.bucket.end());
    } else if (drawn_ > 0 && pivotings_ != node.pivotings) {
      ForgetMovedItems(node);
    }
    pivotings_ = node.pivotings;
    std::vector<Item> rivals;
    for (; drawn_ < size && !rest_.empty(); ++drawn_) {
      std::swap(rest_[backbone.asker().random().Below(rest_.size())], rest_.back());
      rivals.push_back(rest_.back());
      rest_.pop_back();
    }
    if (rivals.empty()) co_return;
    if (best_ != kNoItem) rivals.push_back(best_);
    co_await KeepExtreme(backbone.asker(), rivals, winner_, Phase::kProbing);
    best_ = rivals.front();
  }

 private:
  // Pivoting at the bucket's other seam takes items out of it.
  void ForgetMovedItems(const Node& node) {
    const absl::flat_hash_set<Item> present(node.bucket.begin(), node.bucket.end());
    std::erase_if(rest_, [&](Item item) { return !present.contains(item); });
    if (!present.contains(best_)) best_ = node.representative;
  }

  NodeId node_;
  Ordering winner_;
  Item best_;  // kNoItem stands for an artificial end, which loses to every item
  std::size_t drawn_ = 0;
  std::uint8_t pivotings_ = 0;
  std::vector<Item> rest_;
};

class Subproblem {
 public:
  Subproblem(Backbone& backbone, NodeId seam)
      : backbone_(backbone),
        seam_(seam),
        left_(backbone, seam, Ordering::kGreater),
        right_(backbone, backbone[seam].next, Ordering::kLess) {}

  bool active() const { return !certified_ && !Left().empty() && !Right().empty(); }
  Inversion TakeInversion() { return std::exchange(found_, {}); }

  // The next few of the paper's rounds.
  Task Advance() {
    constexpr std::size_t kMostRoundsAtOnce = std::size_t{1} << 18;
    const SeamShape shape = ShapeOf(backbone_, seam_);
    const double due = CheapestCertificate(shape).cost;
    const auto until_due = static_cast<std::size_t>(std::max(due - double(age_), 0.0)) + 1;
    const std::size_t rounds = std::min({age_ / 4 + 1, until_due, kMostRoundsAtOnce});
    age_ += rounds;

    const auto sample = [&](std::size_t side) {
      const double price = std::max(1.0, side == 0 ? shape.left_price : shape.right_price);
      return (side == 0 ? left_ : right_).Grow(backbone_, std::size_t(double(age_) / price));
    };
    co_await SideBySide(backbone_.asker(), 2, sample);
    co_await Test(rounds);
    if (found_.found() || static_cast<double>(age_) <= due) co_return;
    co_await Certify(backbone_, seam_, found_);
    certified_ = !found_.found();
  }

 private:
  const Bucket& Left() const { return backbone_[seam_].bucket; }
  const Bucket& Right() const { return backbone_[backbone_[seam_].next].bucket; }

  // The four tests. The first inversion, in the paper's order, is the one used.
  Task Test(std::size_t rounds) {
    Asker& asker = backbone_.asker();
    const Item maximum = left_.Extreme(backbone_);
    const Item minimum = right_.Extreme(backbone_);
    std::vector<std::pair<Item, Item>> tests;
    for (std::size_t round = 0; round < rounds; ++round) {
      const Item x = asker.random().Pick(Left());
      const Item y = asker.random().Pick(Right());
      tests.emplace_back(x, y);
      if (minimum != kNoItem) tests.emplace_back(x, minimum);
      if (maximum != kNoItem) tests.emplace_back(maximum, y);
    }
    const std::size_t with_a_random_end = tests.size();
    if (maximum != kNoItem && minimum != kNoItem) tests.emplace_back(maximum, minimum);

    const Ticket first = asker.next_ticket();
    for (const auto& [x, y] : tests) asker.Ask(x, y, Phase::kProbing);
    co_await asker.Answers();
    std::size_t hit = 0;
    while (hit < tests.size() && asker[first + hit] == Ordering::kLess) ++hit;
    if (hit == tests.size()) co_return;
    found_ = {seam_, tests[hit].first, tests[hit].second, asker[first + hit] == Ordering::kEqual};
    if (hit == with_a_random_end) co_await Redraw(backbone_, found_);
  }

  Backbone& backbone_;
  NodeId seam_;
  Sample left_;
  Sample right_;
  std::size_t age_ = 0;
  bool certified_ = false;
  Inversion found_;
};

Task Start(Backbone& backbone, const Run& items, const PriceSetting& setting) {
  if (setting.dear.size() == 2 && setting.cheap.empty()) {
    Run red;
    Run blue;
    for (Item item : items) {
      (backbone.asker().groups().ClassOf(item) == setting.dear[0] ? red : blue).push_back(item);
    }
    backbone.FillEnds(red, blue);
    co_return;
  }
  for (std::size_t done = 0; done < items.size();) {
    const std::size_t count = std::min(done + 1 + backbone.node_count() / 16, items.size() - done);
    co_await Place(backbone, std::span(items).subspan(done, count), setting.cross.has_value());
    backbone.Prune();
    done += count;
  }
}

}  // namespace

Task RefineByPaper(Backbone& backbone, const Run& items, const PriceSetting& setting,
                   RoundObserver observer) {
  co_await Start(backbone, items, setting);
  std::map<NodeId, Subproblem> subproblems;
  std::vector<Subproblem*> active;
  const auto advance = [&](std::size_t i) { return active[i]->Advance(); };
  while (true) {
    for (NodeId seam : backbone.TakeTouchedSeams()) {
      subproblems.erase(seam);
      subproblems.try_emplace(seam, backbone, seam);
    }
    std::erase_if(subproblems, [](const auto& entry) { return !entry.second.active(); });
    if (subproblems.empty()) break;
    active.clear();
    for (auto& [seam, subproblem] : subproblems) active.push_back(&subproblem);
    co_await SideBySide(backbone.asker(), active.size(), advance);

    std::vector<Inversion> inversions;
    for (Subproblem* subproblem : active) {
      const Inversion found = subproblem->TakeInversion();
      if (found.found()) inversions.push_back(found);
    }
    co_await backbone.Split(inversions);
    backbone.Prune();
    if (observer) observer(inversions);
  }
  backbone.ReleaseEnds();
}

}  // namespace invsort::core
