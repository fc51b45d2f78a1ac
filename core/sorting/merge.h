// Merging sorted runs with few questions (the paper's Appendix A.1).
//
// The merge takes stripes from the two runs in turn. It finds a stripe's end in steps as long as
// that run's recent stripes suggest (Hwang and Lin's merge, with a learned step), and gallops when
// the stripe proves much longer. That is O(log s) questions for a stripe of s items, and one an
// item where the runs alternate.
//
// A long merge is cut into pieces that run side by side. A cut first tests the two ends of the
// other run, so it costs O(log N) only where it separates stripes, and O(1) elsewhere. The whole is
// O(stripes * log N) questions.
#pragma once

#include <cstddef>
#include <vector>

#include "core/sorting/run.h"

namespace invsort::core {

// Merges `other` into `run`. With `keep`, it may stop once it has the least `keep` items.
Task Merge(Asker& asker, Run& run, Run other, std::size_t keep = kKeepAll);

// Merges all `runs` into one, short ones with short ones.
Task MergeAll(Asker& asker, std::vector<Run> runs, Run& merged, std::size_t keep);

// As Merge(), for runs that overlap at most a little: one question if all of `run` comes before
// `other`, and otherwise a cost that depends on the overlap alone.
Task MendSeam(Asker& asker, Run& run, Run other);

}  // namespace invsort::core
