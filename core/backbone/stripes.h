// The last step of InversionSort: sort each bucket with its representative, all side by side.
//
// Sorted neighbours need one question to certify their seam, and a seam that fails is mended by
// merging. So a seam need not be certified beforehand, unless a class at it is forbidden: such a
// stripe stays unsorted.
#pragma once

#include "core/backbone/backbone.h"

namespace invsort::core {

// Writes the groups in order to `order`. For the top k, what follows the k-th item may be missing
// or out of order. Merging takes many rounds, so if a seam fails where SavesRounds(), it sets
// `fell_short` instead and leaves the rest to the caller. `untouched` promises that no pair
// within a stripe has been asked.
Task SortStripes(const Backbone& backbone, bool untouched, Run& order, bool& fell_short);

}  // namespace invsort::core
