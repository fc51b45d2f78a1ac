#include "core/completion/completion.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/completion/overlaps.h"
#include "core/completion/rejoining.h"
#include "core/completion/searches.h"

namespace invsort::core {
namespace {

// In a short list, an item runs out of partners before it is declined often enough.
void SetAsideUnanswered(const KnownOrder& known, Declines& declines) {
  const auto answered = [&](Item group) {
    return known.Compared(group) || known.SoleDelegate(group) == kNoItem;
  };
  if (std::ranges::none_of(known.groups(), answered)) return;
  for (Item group : known.groups()) {
    if (answered(group) || declines.Streak(known.SoleDelegate(group)).size() < 2) continue;
    declines.SetAside(known.SoleDelegate(group));
  }
}

void WriteOrder(const KnownOrder& known, Run& order) {
  const std::vector<Item> heads = known.RemakeGroups();
  order = known.groups();
  std::erase_if(order, [&](Item group) {
    return known.asker().declines().IsAside(heads[group]) || !known.Wanted(group);
  });
  std::ranges::stable_sort(order, {}, [&](Item group) {
    return known.low(group) + std::min(known.high(group), known.cut() + 1);
  });
  for (Item& group : order) group = heads[group];
}

Task RunStage(KnownOrder& known, Searches& searches, Overlaps& overlaps, Stage stage) {
  while (true) {
    std::vector<Item> idle = searches.Ask(stage);
    if (stage == Stage::kCrossOnly) {
      overlaps.Probe(std::move(idle));
    } else if (stage == Stage::kEverything) {
      overlaps.Exhaust(std::move(idle));
    }
    if (known.asked() == 0) co_return;
    co_await known.Learn();
    overlaps.CountHits();
  }
}

}  // namespace

Task Lengthen(KnownOrder& known, const PriceSetting& setting, Stage last) {
  Searches searches(known, setting);
  Overlaps overlaps(known);
  // One chain could hold the items of two cheap classes only by dear questions, so each is first
  // sorted on a chain of its own. That takes rounds for each class.
  constexpr std::size_t kMostSortedApart = 8;
  if (setting.plan != Plan::kSinglePrice && setting.cheap.size() <= kMostSortedApart) {
    for (ClassId c : setting.cheap) {
      known.Focus(c);
      co_await RunStage(known, searches, overlaps, Stage::kCheapClasses);
    }
    if (known.focus()) known.Focus(std::nullopt);
    // Two long runs may lie wholly apart, which one dear question can show.
    const bool long_runs = 4 * known.chain().size() < 3 * known.groups().size();
    if (setting.cheap.size() > 1 && long_runs) co_await Rejoin(known);
  }
  for (Stage stage :
       {Stage::kCheapClasses, Stage::kCrossOnly, Stage::kStripes, Stage::kEverything}) {
    if (stage <= last) co_await RunStage(known, searches, overlaps, stage);
  }
}

Task CompleteOrder(Asker& asker, const PriceSetting& setting, Run& order) {
  asker.ForgetPromises();
  KnownOrder known(asker);
  if (!asker.brought().empty()) co_await Rejoin(known);

  co_await Lengthen(known, setting, Stage::kEverything);
  SetAsideUnanswered(known, asker.declines());
  WriteOrder(known, order);
}

}  // namespace invsort::core
