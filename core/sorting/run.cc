#include "core/sorting/run.h"

#include <algorithm>
#include <cmath>

#include "core/model/plan.h"

namespace invsort::core {

Task SortRun(Asker& asker, Run& run, std::size_t keep, Occasion occasion) {
  // The many short stripes of a job share their rounds, so they can take the fewest questions.
  constexpr std::size_t kLongestShortStripe = 16;
  const bool minor =
      run.size() <= kLongestShortStripe && 3 * run.size() < asker.groups().item_count();
  if (SavesRounds(asker.terms()) && !minor && run.size() > 3) return ClosePairs(asker, run);

  // Up to here Ford-Johnson takes no more rounds than the pipeline does.
  constexpr std::size_t kLongestSequential = 32;
  const bool rounds_allow = run.size() <= kLongestSequential || asker.terms().one_at_a_time;
  if (rounds_allow && keep >= run.size()) return FordJohnson(asker, run, occasion);
  return PipelinedInsertion(asker, run, keep, occasion);
}

std::size_t WorthHolding(std::size_t keep, std::size_t seen, std::size_t count) {
  constexpr double kDeviations = 3;
  const double share = static_cast<double>(seen) / static_cast<double>(count);
  const double mean = share * static_cast<double>(keep);
  const double most = mean + kDeviations * std::sqrt(mean * (1 - share)) + kDeviations;
  return std::min(keep, static_cast<std::size_t>(most));
}

std::size_t GroupsHolding(const Groups& groups, const Run& run, std::size_t keep) {
  std::size_t count = 0;
  for (std::size_t held = 0; count < run.size() && held < keep; ++count) {
    held += groups.SizeOf(run[count]);
  }
  return count;
}

}  // namespace invsort::core
