#include "core/sorting/run.h"

namespace invsort::core {

Task SortRun(Asker& asker, Run& run, std::size_t keep) {
  // Up to here Ford-Johnson takes no more rounds than the pipeline does.
  constexpr std::size_t kLongestSequential = 32;
  const bool rounds_allow = run.size() <= kLongestSequential || asker.terms().one_at_a_time;
  if (rounds_allow && keep >= run.size()) return FordJohnson(asker, run);
  return PipelinedInsertion(asker, run, keep);
}

std::size_t GroupsHolding(const Groups& groups, const Run& run, std::size_t keep) {
  std::size_t count = 0;
  for (std::size_t held = 0; count < run.size() && held < keep; ++count) {
    held += groups.SizeOf(run[count]);
  }
  return count;
}

}  // namespace invsort::core
