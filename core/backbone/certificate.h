// The four proofs that a seam has no inversion (the paper's Section 2.1).
#pragma once

#include <cstddef>
#include <vector>

#include "core/backbone/backbone.h"

namespace invsort::core {

// A seam's two bucket sizes, and the price within each bucket in units of the cross price.
struct SeamShape {
  double left_size;
  double right_size;
  double left_price;  // infinite if forbidden
  double right_price;
};

SeamShape ShapeOf(const Backbone& backbone, NodeId seam);

struct Certificate {
  // With neither, it is every cross pair.
  bool finds_left_maximum = false;
  bool finds_right_minimum = false;
  double cost = 0;  // in cross questions
};

Certificate CheapestCertificate(const SeamShape& shape);

// Asks the cheapest certificate's questions. If they show inversions, `found` gets one that is
// random in the sense of the paper's lemma on randomness in inversion finding.
Task Certify(Backbone& backbone, NodeId seam, Inversion& found);

// Replaces the left item of an inversion by a uniform one of those that exceed its right item.
// These are the questions of the pivoting that follows, so they cost nothing more.
Task Redraw(Backbone& backbone, Inversion& found);

// A knock-out tournament. It leaves in `items` the greatest of them for Ordering::kGreater, and the
// least for Ordering::kLess.
Task KeepExtreme(Asker& asker, std::vector<Item>& items, Ordering winner, Phase phase);

}  // namespace invsort::core
