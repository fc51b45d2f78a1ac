#include "core/backbone/certificate.h"

#include <algorithm>

#include "core/model/plan.h"

namespace invsort::core {

SeamShape ShapeOf(const Backbone& backbone, NodeId seam) {
  const Node& left = backbone[seam];
  const Node& right = backbone[left.next];
  const PriceTable& prices = backbone.asker().terms().prices;
  const auto a = static_cast<ClassId>(left.color);
  const auto b = static_cast<ClassId>(right.color);
  return {static_cast<double>(left.bucket.size()), static_cast<double>(right.bucket.size()),
          PriceRatio(prices(a, a), prices(a, b)), PriceRatio(prices(b, b), prices(a, b))};
}

Certificate CheapestCertificate(const SeamShape& shape) {
  const double a = shape.left_size;
  const double b = shape.right_size;
  const double maximum = a > 1 ? shape.left_price * (a - 1) : 0;
  const double minimum = b > 1 ? shape.right_price * (b - 1) : 0;
  return std::ranges::min(
      {Certificate{false, false, a * b}, Certificate{true, false, maximum + b},
       Certificate{false, true, minimum + a}, Certificate{true, true, maximum + minimum + 1}},
      {}, &Certificate::cost);
}

Task KeepExtreme(Asker& asker, std::vector<Item>& items, Ordering winner, Phase phase) {
  while (items.size() > 1) {
    const Ticket first = asker.next_ticket();
    const std::size_t pairs = items.size() / 2;
    for (std::size_t i = 0; i < pairs; ++i) asker.Ask(items[2 * i], items[2 * i + 1], phase);
    co_await asker.Answers();
    for (std::size_t i = 0; i < pairs; ++i) {
      items[i] = items[2 * i + (asker[first + i] == winner ? 0 : 1)];
    }
    if (items.size() % 2 == 1) items[pairs] = items.back();
    items.resize(items.size() - pairs);
  }
}

Task Certify(Backbone& backbone, NodeId seam, Inversion& found) {
  Asker& asker = backbone.asker();
  const Certificate certificate = CheapestCertificate(ShapeOf(backbone, seam));
  const Bucket& left_bucket = backbone[seam].bucket;
  const Bucket& right_bucket = backbone[backbone[seam].next].bucket;
  std::vector<Item> left(left_bucket.begin(), left_bucket.end());
  std::vector<Item> right(right_bucket.begin(), right_bucket.end());
  if (certificate.finds_left_maximum) {
    co_await KeepExtreme(asker, left, Ordering::kGreater, Phase::kCertifying);
  }
  if (certificate.finds_right_minimum) {
    co_await KeepExtreme(asker, right, Ordering::kLess, Phase::kCertifying);
  }

  // Two long forbidden stripes have more pairs than one round could hold.
  constexpr std::size_t kMostPairsARound = std::size_t{1} << 20;
  const std::size_t pairs = left.size() * right.size();
  std::uint64_t inversions = 0;
  for (std::size_t start = 0; start < pairs; start += kMostPairsARound) {
    const std::size_t stop = std::min(pairs, start + kMostPairsARound);
    Ticket ticket = asker.next_ticket();
    for (std::size_t i = start; i < stop; ++i) {
      asker.Ask(left[i / right.size()], right[i % right.size()], Phase::kCertifying);
    }
    co_await asker.Answers();
    for (std::size_t i = start; i < stop; ++i) {
      const Ordering answer = asker[ticket++];
      if (answer == Ordering::kLess || asker.random().Below(++inversions) != 0) continue;
      found = {seam, left[i / right.size()], right[i % right.size()], answer == Ordering::kEqual};
    }
  }
  if (found.found() && certificate.finds_left_maximum && certificate.finds_right_minimum) {
    co_await Redraw(backbone, found);
  }
}

Task Redraw(Backbone& backbone, Inversion& found) {
  if (found.tie) co_return;
  Asker& asker = backbone.asker();
  Ticket ticket = asker.next_ticket();
  for (Item item : backbone[found.seam].bucket) asker.Ask(item, found.right, Phase::kPivoting);
  co_await asker.Answers();
  std::uint64_t greater = 0;
  for (Item item : backbone[found.seam].bucket) {
    if (asker[ticket++] != Ordering::kGreater) continue;
    if (asker.random().Below(++greater) == 0) found.left = item;
  }
}

}  // namespace invsort::core
