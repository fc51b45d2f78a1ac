// Sees one job through as many streams as it takes.
//
// The first stream starts the job under the journal's request id, and later ones resume it. A
// retraction also travels as a resume: the plan starts over in any case, and so a retraction made
// a moment ago and one that a crash left in the journal take the same path. Not thread-safe.
#pragma once

#include "invsort/client.h"

namespace invsort::internal {

Result RunJob(const ServerOptions& server, const Terms& terms, Oracle& oracle, Journal& journal,
              const SortOptions& options);

}  // namespace invsort::internal
