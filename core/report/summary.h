// Turns a run's answers into an Outcome. Links are read off the answers themselves, not taken on
// the algorithm's word, so a link that is not LINK_UNKNOWN always has an answer behind it.
#pragma once

#include <span>

#include "core/asking/asker.h"
#include "core/model/plan.h"
#include "core/report/outcome.h"

namespace invsort::core {

// `order` has the heads of groups as the algorithm left them; for the top k, not all of them.
Outcome SummarizeComplete(const Asker& asker, const PriceSetting& setting,
                          std::span<const Item> order);

// The best order that the answers so far allow.
Outcome SummarizePartial(const Asker& asker, const PriceSetting& setting);

}  // namespace invsort::core
