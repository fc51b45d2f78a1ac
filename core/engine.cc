#include "core/engine.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <utility>

#include "core/backbone/stripes.h"
#include "core/report/summary.h"
#include "core/report/yardsticks.h"
#include "core/sorting/merge.h"
#include "core/strategy/paper.h"
#include "core/strategy/tuned.h"

namespace invsort::core {
namespace {

// The three steps that core/model/plan.h describes.
Task SortAll(Asker& asker, const PriceSetting& setting, Run& order) {
  const Terms& terms = asker.terms();
  const std::size_t keep = terms.top_k == 0 ? kKeepAll : terms.top_k;

  // With one price for everything, the classes make no difference.
  const bool as_one = setting.plan == Plan::kSinglePrice;
  std::vector<Run> cheap(as_one ? 1 : setting.cheap.size());
  Run dear;
  std::array<Run*, kMaxClasses> run_of{};
  run_of.fill(&dear);
  for (std::size_t i = 0; i < setting.cheap.size(); ++i) {
    run_of[setting.cheap[i]] = &cheap[as_one ? 0 : i];
  }
  for (Item item = 0; item < terms.item_classes.size(); ++item) {
    run_of[asker.groups().ClassOf(item)]->push_back(item);
  }

  const auto sort = [&](std::size_t i) { return SortRun(asker, cheap[i], keep); };
  co_await SideBySide(asker, cheap.size(), sort);
  co_await MergeAll(asker, std::move(cheap), order, keep);
  if (dear.empty()) co_return;

  Backbone backbone(asker, order);
  if (terms.strategy == Strategy::kPaper) {
    co_await RefineByPaper(backbone, dear, setting);
  } else {
    co_await RefineTuned(backbone, dear, setting);
  }
  co_await SortStripes(backbone, order);
}

}  // namespace

struct Engine::State {
  explicit State(Terms job_terms)
      : terms(std::move(job_terms)),
        setting(ClassifyPrices(terms)),
        asker(terms),
        task(SortAll(asker, setting, order)) {}

  Terms terms;
  PriceSetting setting;
  Asker asker;
  Run order;
  Task task;
  bool started = false;
};

Engine::Engine(Terms terms) : state_(std::make_unique<State>(std::move(terms))) {
  assert(state_->terms.item_classes.size() <= kMaxItems);
}
Engine::Engine(Engine&&) noexcept = default;
Engine& Engine::operator=(Engine&&) noexcept = default;
Engine::~Engine() = default;

const Terms& Engine::terms() const { return state_->terms; }
Plan Engine::plan() const { return state_->setting.plan; }

void Engine::Know(Item left, Item right, Ordering ordering) {
  state_->asker.Know(left, right, ordering);
}

bool Engine::Advance() {
  if (std::exchange(state_->started, true)) {
    state_->asker.Resume();
  } else {
    state_->asker.Start(state_->task);
  }
  while (!state_->task.done() && questions().empty()) state_->asker.Resume();
  return !state_->task.done();
}

std::span<const Question> Engine::questions() const { return state_->asker.questions(); }
void Engine::Answer(std::size_t index, Ordering ordering) { state_->asker.Answer(index, ordering); }
std::size_t Engine::unanswered() const { return state_->asker.unanswered(); }
std::uint64_t Engine::rounds() const { return state_->asker.rounds(); }

std::optional<Ordering> Engine::Lookup(Item left, Item right) const {
  return state_->asker.Lookup(left, right);
}

Outcome Engine::Summarize() const {
  state_->asker.FileAnswers();
  if (!state_->task.done()) return SummarizePartial(state_->asker, state_->setting);
  return SummarizeComplete(state_->asker, state_->setting, state_->order);
}

std::uint64_t Engine::EstimateMemory(std::uint64_t items, std::uint64_t answers) {
  constexpr std::uint64_t kFixed = 8192;
  constexpr std::uint64_t kWorkingBytesPerItem = 140;
  // Rows fill unevenly, so answers start to spill into the hash table before they are all full.
  constexpr std::uint64_t kAnswersInARow = 24;
  constexpr std::uint64_t kBytesPerSpilledAnswer = 64;
  const std::uint64_t spilled = answers - std::min(answers, kAnswersInARow * items);
  return kFixed + (AnswerBook::kBytesPerItem + kWorkingBytesPerItem) * items +
         kBytesPerSpilledAnswer * spilled;
}

std::uint64_t ExpectedQuestions(const Terms& terms) {
  const std::uint64_t count = terms.item_classes.size();
  if (count < 2) return 0;
  const std::uint64_t wanted =
      terms.top_k == 0 ? count : std::min<std::uint64_t>(terms.top_k, count);
  const auto items = static_cast<double>(count);
  // On a backbone, each item that is among the best so far needs a search.
  const double searches = Bits(wanted) * (1 - std::log(static_cast<double>(wanted) / items));
  const double questions =
      ClassifyPrices(terms).dear.empty()
          ? std::min(1.01 * Bits(count), items + kSelectionOverhead * Bits(wanted))
          : 1.12 * (searches + static_cast<double>(count - wanted));
  return std::min(ToMoney(std::ceil(questions)), count * (count - 1) / 2);
}

}  // namespace invsort::core
