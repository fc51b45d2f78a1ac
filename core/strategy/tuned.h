// InversionSort arranged for a low bill in few rounds. Its bill is measured, not proved.
//
// Algorithm 1 pivots whole buckets at each inversion, as quicksort does, and wastes what quicksort
// wastes. Here the items come in batches that double, and each is placed by binary search on a
// backbone that the earlier ones have already refined. After a batch, the seams that it touched
// are probed with cross pairs, more each round, until an inversion splits them or:
//   - every pair is asked, which is a certificate; or
//   - the probes have cost about what a hidden inversion could still save. SortStripes() then
//     certifies the seam with one question, or mends it.
// So no same-class question is asked before the stripes are sorted. The exception is a seam with a
// forbidden class, which sorting cannot settle: it gets the paper's cheapest certificate.
//
// A batch must wait for its slowest search, and then for its slowest seam. Where SavesRounds(), the
// stripes are found by core/completion/ instead: the same searches and probes, with no batches,
// which saves rounds and takes more processor time.
#pragma once

#include "core/backbone/backbone.h"
#include "core/model/plan.h"

namespace invsort::core {

// Brings `items`, all of dear classes, into the backbone, ready for SortStripes(). For the top k
// it lets go of what the items so far show to be very likely past it. Rarely that leaves fewer than
// k: then it stops and sets `fell_short`.
Task RefineTuned(Backbone& backbone, const Run& items, const PriceSetting& setting,
                 bool& fell_short);

// True if RefineTuned() is sure to ask about no two items that end in one stripe.
bool LeavesStripesUntouched(const Terms& terms, const PriceSetting& setting);

}  // namespace invsort::core
