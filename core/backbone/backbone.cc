#include "core/backbone/backbone.h"

#include <algorithm>
#include <utility>

namespace invsort::core {

Backbone::Backbone(Asker& asker, const Run& sorted)
    : asker_(asker),
      nodes_(2),
      dropped_(static_cast<std::size_t>(asker.terms().prices.class_count())) {
  // Address space that is never written costs nothing, and growing would copy every node.
  nodes_.reserve(asker.groups().item_count() + 2);
  spare_nodes_.reserve(nodes_.capacity());
  nodes_[kFirst].next = nodes_[kLast].next = kLast;
  for (Item head : sorted) Append(head);
}

std::vector<NodeId> Backbone::Chain() const {
  std::vector<NodeId> chain = {kFirst};
  while (chain.back() != kLast) chain.push_back(nodes_[chain.back()].next);
  return chain;
}

void Backbone::Renumber() {
  std::vector<Node>& old = spare_nodes_;
  old.swap(nodes_);
  nodes_.push_back(std::move(old[kFirst]));
  nodes_.push_back(std::move(old[kLast]));
  const NodeId old_last_wanted = last_wanted_;
  touched_.assign(nodes_[kFirst].seam_touched ? 1 : 0, kFirst);
  NodeId previous = kFirst;
  for (NodeId from = nodes_[kFirst].next; from != kLast; from = nodes_.back().next) {
    const auto id = static_cast<NodeId>(nodes_.size());
    nodes_.push_back(std::move(old[from]));
    nodes_[previous].next = id;
    nodes_[id].previous = std::exchange(previous, id);
    if (nodes_[id].seam_touched) touched_.push_back(id);
    if (from == old_last_wanted) last_wanted_ = id;
  }
  nodes_[kLast].previous = previous;
  old.clear();
}

void Backbone::FillEnds(const Run& red, const Run& blue) {
  for (NodeId end : {kFirst, kLast}) {
    const Run& items = end == kFirst ? red : blue;
    nodes_[end].color = asker_.groups().ClassOf(items.front());
    nodes_[end].bucket.assign(items.begin(), items.end());
  }
  Touch(kFirst);
}

void Backbone::ReleaseEnds() {
  for (NodeId end : {kFirst, kLast}) {
    Bucket bucket = nodes_[end].bucket;
    nodes_[end].bucket.clear();
    nodes_[end].color = kMixed;
    if (bucket.empty()) continue;
    const NodeId id = Link(nodes_[end].previous, bucket.back());
    bucket.pop_back();
    nodes_[id].bucket = std::move(bucket);
  }
}

NodeId Backbone::Link(NodeId after, Item representative) {
  const auto id = static_cast<NodeId>(nodes_.size());
  Node& node = nodes_.emplace_back();
  node.representative = representative;
  node.color = asker_.groups().ColorOf(representative);
  node.previous = after;
  node.next = std::exchange(nodes_[after].next, id);
  nodes_[node.next].previous = id;
  return id;
}

NodeId Backbone::Insert(NodeId after, Item representative) {
  Loosen(after);
  Loosen(nodes_[after].next);
  const NodeId id = Link(after, representative);
  Touch(after);
  Touch(id);
  return id;
}

void Backbone::Loosen(NodeId id) {
  Node& node = nodes_[id];
  for (Item item : node.bucket) loose_.push_back({item, node.previous, node.next, node.color, id});
  node.bucket.clear();
  ++node.pivotings;
}

void Backbone::Touch(NodeId seam) {
  if (seam != kLast && !std::exchange(nodes_[seam].seam_touched, true)) touched_.push_back(seam);
}

std::vector<NodeId> Backbone::TakeTouchedSeams() {
  for (NodeId seam : touched_) nodes_[seam].seam_touched = false;
  return std::exchange(touched_, {});
}

void Backbone::Tie(NodeId id, Item item) {
  asker_.groups().Merge(nodes_[id].representative, item);
  Loosen(id);
  nodes_[id].color = kMixed;
}

void Backbone::Drop(Item item) { ++dropped_[asker_.groups().ClassOf(item)]; }

NodeId Backbone::Step(const Loose& loose) {
  if (last_wanted_ != kLast &&
      (loose.low == last_wanted_ || loose.low == nodes_[last_wanted_].next)) {
    Drop(loose.item);
    return kFirst;
  }
  const Color color = loose.color;
  NodeId home = Loose::kNowhere;
  if (loose.low == kFirst && nodes_[kFirst].color == color) home = kFirst;
  if (loose.high == kLast && nodes_[kLast].color == color) home = kLast;
  absl::InlinedVector<NodeId, 8> others;
  for (NodeId id = nodes_[loose.low].next; id != loose.high; id = nodes_[id].next) {
    if (nodes_[id].color == color) {
      home = id;
    } else {
      others.push_back(id);
    }
  }
  if (!others.empty()) return others[others.size() / 2];

  if (home == Loose::kNowhere) {
    Insert(loose.low, loose.item);
    return kFirst;
  }
  nodes_[home].bucket.push_back(loose.item);
  if (home != loose.origin) {
    Touch(nodes_[home].previous);
    Touch(home);
  }
  return kFirst;
}

Task Backbone::Settle(std::vector<Loose> items) {
  loose_.insert(loose_.begin(), items.begin(), items.end());
  constexpr std::size_t kAhead = 8;
  std::vector<NodeId> pivots;
  while (!loose_.empty()) {
    items.clear();
    pivots.clear();
    const Ticket first = asker_.next_ticket();
    // A step may loosen more items, which join this same round.
    for (std::size_t i = 0; i < loose_.size(); ++i) {
      if (i + kAhead < loose_.size()) __builtin_prefetch(&nodes_[loose_[i + kAhead].low]);
      const Loose loose = loose_[i];
      const NodeId pivot = Step(loose);
      if (pivot == kFirst) continue;
      // The item stays on one side of this representative from now on.
      asker_.Ask(loose.item, nodes_[pivot].representative, Phase::kPivoting, Occasion::kLast);
      items.push_back(loose);
      pivots.push_back(pivot);
    }
    loose_.clear();
    if (items.empty()) break;
    co_await asker_.Answers();
    for (std::size_t i = 0; i < items.size(); ++i) {
      const Ordering answer = asker_[first + i];
      if (answer == Ordering::kEqual) {
        Tie(pivots[i], items[i].item);
      } else {
        (answer == Ordering::kLess ? items[i].high : items[i].low) = pivots[i];
        loose_.push_back(items[i]);
      }
    }
  }
}

Task Backbone::Split(std::span<const Inversion> inversions) {
  // Two neighbouring seams share a bucket, so take all the endpoints before loosening any. Only
  // contradictory answers can put one item in both inversions; the second seam then tries again.
  std::vector<Inversion> taken;
  for (std::size_t i = 0; i < inversions.size(); ++i) {
    PrefetchSeams(inversions, i);
    const Inversion& found = inversions[i];
    Node& left = nodes_[found.seam];
    Node& right = nodes_[left.next];
    auto* const x = std::ranges::find(left.bucket, found.left);
    auto* const y = std::ranges::find(right.bucket, found.right);
    if (x == left.bucket.end() || y == right.bucket.end()) continue;
    left.bucket.erase(x);
    right.bucket.erase(y);
    taken.push_back(found);
  }
  for (std::size_t i = 0; i < taken.size(); ++i) {
    PrefetchSeams(taken, i);
    const Inversion& found = taken[i];
    if (found.tie) asker_.groups().Merge(found.right, found.left);
    const NodeId lesser = Insert(found.seam, found.right);
    if (!found.tie) Insert(lesser, found.left);
  }
  return Settle({});
}

// The first representative with `wanted` items before it, or kLast if there is none up to `stop`.
// Its bucket may overlap them.
NodeId Backbone::FirstAfter(std::size_t wanted, NodeId stop) const {
  NodeId last = kFirst;
  for (std::size_t before = 0; before < wanted; last = nodes_[last].next) {
    if (last == stop) return kLast;
    before += nodes_[last].bucket.size();
    if (last != kFirst) before += asker_.groups().SizeOf(nodes_[last].representative);
  }
  return last;
}

void Backbone::Prune() {
  if (asker_.terms().top_k != 0) CutAfter(FirstAfter(asker_.terms().top_k, kLast));
}

bool Backbone::PruneTo(std::size_t wanted) {
  const NodeId last = FirstAfter(wanted, last_wanted_);
  CutAfter(last);
  return last != kLast || last_wanted_ == kLast;
}

void Backbone::CutAfter(NodeId last) {
  if (last == kLast) return;
  last_wanted_ = last;
  // The next representative stays, as the upper bound of that bucket.
  const NodeId fence = nodes_[last].next;
  for (NodeId id = fence;; id = nodes_[id].next) {
    for (Item item : nodes_[id].bucket) Drop(item);
    nodes_[id].bucket.clear();
    if (id == kLast) break;
    if (id != fence) Drop(nodes_[id].representative);
  }
  if (fence == kLast) return;
  nodes_[fence].next = kLast;
  nodes_[kLast].previous = fence;
  nodes_[kLast].color = kMixed;
}

}  // namespace invsort::core
