// Admits items to the backbone by binary search on the representatives of other classes (the
// paper's Appendix B), a whole batch side by side.
//
// The search halves probability, not length: a newcomer is likelier to belong where its class
// already has many items, so a large bucket is reached in a question or two. Where cross prices
// differ, it takes a cheap representative near the middle over a dear one at the middle.
#pragma once

#include <span>

#include "core/backbone/backbone.h"

namespace invsort::core {

// Renumbers the backbone's nodes.
Task Place(Backbone& backbone, std::span<const Item> batch, bool one_cross_price);

}  // namespace invsort::core
