#include "core/exact_engine.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/asking/past.h"
#include "core/backbone/stripes.h"
#include "core/completion/completion.h"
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
    if (asker.groups().HeadOf(item) == item) run_of[asker.groups().ClassOf(item)]->push_back(item);
  }

  const auto sort = [&](std::size_t i) { return SortRun(asker, cheap[i], keep, Occasion::kOnly); };
  co_await SideBySide(asker, cheap.size(), sort);
  co_await MergeAll(asker, std::move(cheap), order, keep);
  if (dear.empty()) co_return;

  Backbone backbone(asker, order);
  bool fell_short = false;
  if (terms.strategy == Strategy::kPaper) {
    co_await RefineByPaper(backbone, dear, setting);
  } else {
    co_await RefineTuned(backbone, dear, setting, fell_short);
  }
  const bool untouched =
      terms.strategy == Strategy::kTuned && LeavesStripesUntouched(terms, setting);
  if (!fell_short) co_await SortStripes(backbone, untouched, order, fell_short);
  if (fell_short) co_await CompleteOrder(asker, setting, order);
}

// Ties within a class, as of identical rows, only make a shorter list of the same kind. If nothing
// else was brought, this joins them and returns true.
bool JoinBroughtTies(Asker& asker) {
  Groups& groups = asker.groups();
  const std::vector<Verdict>& brought = asker.brought().all();
  const auto joins_one_class = [&](const Verdict& verdict) {
    return verdict.ordering == Ordering::kEqual &&
           groups.ClassOf(verdict.left) == groups.ClassOf(verdict.right);
  };
  if (!std::ranges::all_of(brought, joins_one_class)) return false;
  for (const Verdict& tie : brought) {
    const Item a = groups.HeadOf(tie.left);
    const Item b = groups.HeadOf(tie.right);
    if (a != b) groups.Merge(a, b);
  }
  return true;
}

}  // namespace

struct ExactEngine::State {
  explicit State(Terms job_terms)
      : terms(std::move(job_terms)),
        setting(ClassifyPrices(terms)),
        asker(terms),
        task(SortAll(asker, setting, order)) {}

  void Begin() {
    asker.FileAnswers();
    if (JoinBroughtTies(asker)) {
      asker.Start(task);
    } else {
      TurnToCompletion();
    }
    past.AnswerRound();
  }

  void NextRound() {
    asker.EndRound();
    if (!completing && asker.declines().any()) {
      TurnToCompletion();
    } else {
      asker.Resume();
    }
    past.AnswerRound();
  }

  void TurnToCompletion() {
    completing = true;
    task = CompleteOrder(asker, setting, order);
    asker.Start(task);
  }

  Asking AskingOf(Item left, Item right) const {
    const auto found = next_askings.find(PairKey(left, right));
    return found == next_askings.end() ? 0 : found->second;
  }

  Terms terms;
  PriceSetting setting;
  Asker asker;
  Past past{asker};
  Run order;
  Task task;
  bool started = false;
  bool completing = false;                                  // the task is CompleteOrder()
  absl::flat_hash_map<std::uint64_t, Asking> next_askings;  // of retracted pairs, by PairKey
  std::vector<Question> numbered;                           // the round, if there are any such
};

ExactEngine::ExactEngine(Terms terms) : state_(std::make_unique<State>(std::move(terms))) {
  assert(state_->terms.item_classes.size() <= kMaxItems);
}
ExactEngine::~ExactEngine() = default;

const Terms& ExactEngine::terms() const { return state_->terms; }

void ExactEngine::Bring(const Verdict& verdict) {
  state_->asker.Bring(verdict.left, verdict.right, verdict.ordering);
}

void ExactEngine::Know(const Verdict& verdict) {
  state_->past.Add(verdict.left, verdict.right, verdict.ordering);
}

void ExactEngine::Retract(Item left, Item right, Asking asking) {
  state_->next_askings[PairKey(left, right)] = asking + 1;
}

bool ExactEngine::Advance(const Room& /*room*/) {
  Asker& asker = state_->asker;
  if (!std::exchange(state_->started, true)) {
    state_->Begin();
  } else if (asker.unanswered() > 0) {
    asker.KeepWanted();
  }
  while (!state_->task.done() && asker.unanswered() == 0) state_->NextRound();
  state_->past.HandOver();  // what is left, if the plan has ended without asking for it
  if (!state_->next_askings.empty()) {
    state_->numbered.assign(asker.questions().begin(), asker.questions().end());
    for (Question& question : state_->numbered) {
      question.asking = state_->AskingOf(question.left, question.right);
    }
  }
  return !state_->task.done();
}

std::span<const Question> ExactEngine::questions() const {
  return state_->next_askings.empty() ? state_->asker.questions() : state_->numbered;
}

void ExactEngine::Answer(std::size_t index, Ordering ordering, JudgeId /*judge*/) {
  state_->asker.Answer(index, ordering);
}

std::size_t ExactEngine::unanswered() const { return state_->asker.unanswered(); }
bool ExactEngine::stale() const { return state_->asker.stale(); }
std::uint64_t ExactEngine::rounds() const { return state_->asker.rounds(); }

std::optional<Ordering> ExactEngine::Lookup(Item left, Item right, Asking asking) const {
  if (asking != state_->AskingOf(left, right)) return std::nullopt;
  state_->past.HandOver();
  return state_->asker.Lookup(left, right);
}

Outcome ExactEngine::Summarize() const {
  state_->past.HandOver();
  state_->asker.FileAnswers();
  if (!state_->task.done()) return SummarizePartial(state_->asker, state_->setting);
  return SummarizeComplete(state_->asker, state_->setting, state_->order);
}

std::uint64_t ExactEngine::EstimateMemory(std::uint64_t items, std::uint64_t answers) {
  constexpr std::uint64_t kFixed = 8192;
  constexpr std::uint64_t kWorkingBytesPerItem = 140;
  // Rows fill unevenly, so answers start to spill into the hash table before they are all full.
  constexpr std::uint64_t kAnswersInARow = 24;
  constexpr std::uint64_t kBytesPerSpilledAnswer = 64;
  constexpr std::uint64_t kBytesToSaveRounds = 400;  // an item
  const std::uint64_t spilled = answers - std::min(answers, kAnswersInARow * items);
  const std::uint64_t logged = std::min<std::uint64_t>(answers, AnswerLog::kFull);
  return kFixed + logged * sizeof(AnswerLog::Entry) +
         (AnswerBook::kBytesPerItem + kWorkingBytesPerItem) * items +
         (items <= kLongestShortList ? kBytesToSaveRounds * items : 0) +
         kBytesPerSpilledAnswer * spilled;
}

std::uint64_t ExactEngine::ExpectedQuestions(const Terms& terms) {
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
