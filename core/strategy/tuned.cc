#include "core/strategy/tuned.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/backbone/certificate.h"
#include "core/backbone/placing.h"
#include "core/completion/completion.h"

namespace invsort::core {
namespace {

// The constants below sit in broad optima: halving or doubling one moves the benchmark's mean bill
// by well under 1%.

// Before the last batch, what is left to find after this many passes is cheaper to find later.
constexpr int kEarlyPasses = 6;

// The search for an inversion at one seam.
struct Probe {
  NodeId seam;
  std::uint8_t pivotings = 0;  // of both buckets, when `cursor` started
  std::uint64_t cursor = 0;    // how many pairs, in PairAt()'s order, are known to be in order
  std::uint64_t asked = 0;
};

class Prober {
 public:
  explicit Prober(Backbone& backbone) : backbone_(backbone), asker_(backbone.asker()) {}

  // Probes and splits until no seam is worth another question.
  Task Refine(bool last_batch) {
    last_batch_ = last_batch;
    const int most_passes = asker_.terms().one_at_a_time ? 8 * kEarlyPasses : kEarlyPasses;
    for (int pass = 0; TakeOnTouchedSeams() && (last_batch || pass < most_passes); ++pass) {
      inversions_.clear();
      open_.clear();
      to_certify_.clear();
      const Ticket first = asker_.next_ticket();
      std::size_t kept = 0;
      for (std::size_t i = 0; i < probes_.size(); ++i) {
        backbone_.PrefetchSeams(probes_, i);
        if (AskSome(probes_[i])) probes_[kept++] = probes_[i];
      }
      probes_.resize(kept);
      if (!open_.empty()) co_await asker_.Answers();
      for (std::size_t i = 0; i < open_.size(); ++i) Note(open_[i], asker_[first + i]);
      if (!open_.empty()) hit_rate_ = double(inversions_.size()) / double(open_.size());
      if (!to_certify_.empty()) co_await CertifyAll();
      co_await backbone_.Split(inversions_);
    }
    for (const Probe& unfinished : probes_) backbone_.Touch(unfinished.seam);
    probes_.clear();
  }

 private:
  bool TakeOnTouchedSeams() {
    std::erase_if(probes_, [&](const Probe& probe) { return backbone_[probe.seam].seam_touched; });
    for (NodeId seam : backbone_.TakeTouchedSeams()) probes_.push_back({seam});
    return !probes_.empty();
  }

  // Asks a seam's next probes. False once it needs no more.
  bool AskSome(Probe& probe) {
    const Node& left = backbone_[probe.seam];
    if (left.bucket.empty()) return false;
    const Node& right = backbone_[left.next];
    const std::uint64_t pairs = std::uint64_t{left.bucket.size()} * right.bucket.size();
    const auto pivotings = static_cast<std::uint8_t>(left.pivotings + right.pivotings);
    if (std::exchange(probe.pivotings, pivotings) != pivotings) probe.cursor = 0;
    if (probe.cursor >= pairs) return false;

    const SeamShape shape = ShapeOf(backbone_, probe.seam);
    const bool must_certify = last_batch_ && std::isinf(shape.left_price + shape.right_price);
    const double limit = ProbeLimit(shape, asker_.terms().top_k, last_batch_, hit_rate_);
    const double allowance = limit - static_cast<double>(probe.asked);
    if (allowance <= 0) {
      if (must_certify) to_certify_.push_back(probe.seam);
      return false;
    }
    constexpr double kMostARound = 1 << 20;
    const double wanted =
        asker_.terms().one_at_a_time ? 1 : std::max(1 + double(probe.asked), limit / 64);
    auto count = static_cast<std::uint64_t>(std::min({wanted, std::ceil(allowance), kMostARound}));
    count = std::min(count, pairs - probe.cursor);
    probe.asked += count;
    for (; count > 0; --count) {
      const auto [x, y] = PairAt(left.bucket, right.bucket, probe.cursor++);
      asker_.Ask(x, y, Phase::kProbing);
      open_.push_back({probe.seam, x, y});
    }
    return true;
  }

  // Keeps the first inversion of each seam.
  void Note(Inversion pair, Ordering answer) {
    if (answer == Ordering::kLess) return;
    if (!inversions_.empty() && inversions_.back().seam == pair.seam) return;
    pair.tie = answer == Ordering::kEqual;
    inversions_.push_back(pair);
  }

  Task CertifyAll() {
    std::vector<Inversion> found(to_certify_.size());
    const auto certify = [&](std::size_t i) {
      return Certify(backbone_, to_certify_[i], found[i]);
    };
    co_await SideBySide(asker_, found.size(), certify);
    for (const Inversion& inversion : found) {
      if (!inversion.found()) continue;
      inversions_.push_back(inversion);
      probes_.push_back({inversion.seam});  // in case Split() cannot use it
    }
  }

  Backbone& backbone_;
  Asker& asker_;
  bool last_batch_ = false;
  double hit_rate_ = 0;  // inversions a probe, in the latest round
  std::vector<Probe> probes_;
  std::vector<Inversion> open_;  // the pairs asked in this round
  std::vector<Inversion> inversions_;
  std::vector<NodeId> to_certify_;
};

// Fills an empty backbone with all the job's items, placing and probing in the same rounds.
Task RefineAtOnce(Backbone& backbone, const PriceSetting& setting) {
  KnownOrder known(backbone.asker());
  co_await Lengthen(known, setting, Stage::kCrossOnly);

  const std::vector<Item> heads = known.RemakeGroups();
  std::vector<NodeId> nodes = {Backbone::kFirst};
  for (Item group : known.chain()) {
    if (group != kNoItem) nodes.push_back(backbone.Append(heads[group]));
  }
  nodes.push_back(Backbone::kLast);
  std::vector<Loose> rest;
  for (Item group = 0; group < heads.size(); ++group) {
    if (heads[group] == kNoItem || known.OnChain(group)) continue;
    rest.push_back({heads[group], nodes[known.low(group)], nodes[known.high(group)],
                    backbone.asker().groups().ClassOf(heads[group])});
  }
  co_await backbone.Settle(std::move(rest));
  if (!setting.any_forbidden) co_return;
  for (NodeId seam : backbone.Chain()) backbone.Touch(seam);
  Prober prober(backbone);
  co_await prober.Refine(/*last_batch=*/true);
}

Task RefineInBatches(Backbone& backbone, const Run& items, const PriceSetting& setting,
                     bool& fell_short) {
  // The batches are laid out from the end, so that the last one is a full one.
  std::vector<std::size_t> ends = {items.size()};
  const std::size_t smallest = std::max<std::size_t>(4, backbone.node_count() / 16);
  while (ends.back() > smallest) ends.push_back(ends.back() / 2);

  // The items so far are a fair sample of the job, unless a cheap class came before them.
  const Terms& terms = backbone.asker().terms();
  const bool gambles = terms.top_k != 0 && terms.engine_version >= 2 && setting.cheap.empty();
  Prober prober(backbone);
  for (std::size_t done = 0; !ends.empty(); ends.pop_back()) {
    const std::span<const Item> batch = std::span(items).subspan(done, ends.back() - done);
    done = ends.back();
    const bool last_batch = done == items.size();
    const std::size_t wanted = WorthHolding(terms.top_k, done, items.size());
    co_await Place(backbone, batch, setting.cross.has_value());
    if (!gambles) {
      backbone.Prune();
    } else if (!backbone.PruneTo(wanted) && last_batch) {
      fell_short = true;
      co_return;
    }
    if (last_batch && setting.any_forbidden) {
      for (NodeId seam : backbone.Chain()) backbone.Touch(seam);
    }
    co_await prober.Refine(last_batch);
    if (gambles) {
      backbone.PruneTo(wanted);
    } else {
      backbone.Prune();
    }
  }
}

}  // namespace

Task RefineTuned(Backbone& backbone, const Run& items, const PriceSetting& setting,
                 bool& fell_short) {
  const Terms& terms = backbone.asker().terms();
  if (SavesRounds(terms) && setting.cheap.empty()) return RefineAtOnce(backbone, setting);
  return RefineInBatches(backbone, items, setting, fell_short);
}

// With a forbidden class there are certificates, which ask within a class. A short list goes
// through core/completion/, which may do so by way of a tie that it later overrules.
bool LeavesStripesUntouched(const Terms& terms, const PriceSetting& setting) {
  return !setting.any_forbidden && !SavesRounds(terms);
}

}  // namespace invsort::core
