#include "server/jobs/run.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "server/base/status.h"
#include "server/jobs/footprint.h"
#include "server/jobs/report.h"

namespace invsort::server {
namespace {

absl::Status BillOverflows() {
  return absl::InvalidArgumentError("That cost would take the bill past 2^63 - 1 units.");
}

}  // namespace

Run::Run(const JobContext& context, StoredJob& job, Quota::Seat& seat, Notices& notices)
    : context_(context),
      job_(job),
      seat_(seat),
      notices_(notices),
      questions_(job.terms()),
      expected_questions_(core::ExpectedQuestions(job.terms().sort, job.row().budget)) {}

absl::Status Run::Receive(const v1::SortRequest& request) {
  absl::Status status;
  switch (request.kind_case()) {
    case v1::SortRequest::kAnswers:
      status = Answer(request.answers());
      break;
    case v1::SortRequest::kFailedAttempt:
      status = Bill(request.failed_attempt());
      break;
    case v1::SortRequest::kRetract:
      status = Retract(request.retract().id());
      break;
    case v1::SortRequest::kRecalled:
      if (std::exchange(recalling_, false)) questions_.Forget();
      break;
    case v1::SortRequest::kKeepOpen:
      wishes_.keep_open =
          std::min<std::uint32_t>(request.keep_open().question_count(), kMaxBatchQuestions);
      break;
    case v1::SortRequest::kPeek:
      wishes_.standings = true;
      break;
    case v1::SortRequest::kFinish:
      wishes_.finish = true;
      break;
    default:
      return absl::InvalidArgumentError(
          "After a stream's first message, each must be answers or another kind that this server "
          "knows, and not start or resume.");
  }
  settled_ = false;
  return status;
}

absl::Status Run::Answer(const v1::AnswerBatch& batch) {
  absl::Status loaded = Load();
  const bool no_room = absl::IsResourceExhausted(loaded) && resting();
  if (!loaded.ok() && !no_room) return loaded;
  INVSORT_ASSIGN_OR_RETURN(const Replies replies,
                           Replies::Check(batch, job_.terms().metered, account_.judges));
  const std::size_t before = unstored_.entries.size();
  bool whole = true;
  if (no_room) {
    // Other jobs have taken the memory that this one gave up. What is paid for is stored first.
    whole = questions_.AcceptUnloaded(replies, unstored_);
  } else {
    // A client that resumes may send what it had answered without waiting to be asked again.
    if (!settled_ && unstored_.entries.empty()) INVSORT_RETURN_IF_ERROR(Open());
    INVSORT_RETURN_IF_ERROR(questions_.Accept(replies, account_.retracted, unstored_));
  }
  if (job_.terms().metered && !unstored_.Fit(core::kMaxMoney - job_.row().total_cost)) {
    unstored_.Truncate(before);
    return BillOverflows();
  }
  // The next Load() must find them in the ledger.
  if (no_room) INVSORT_RETURN_IF_ERROR(CommitAnswers());
  if (!whole) return loaded;
  ++unacknowledged_;
  return absl::OkStatus();
}

absl::Status Run::Bill(const v1::FailedAttempt& attempt) {
  const std::uint64_t id = attempt.id();
  if (!job_.terms().metered) {
    return absl::InvalidArgumentError("failed_attempt: the job is not metered.");
  }
  // A resting job still knows the questions that are out.
  if (!questions_.Find(id)) INVSORT_RETURN_IF_ERROR(Load());
  if (!account_.attempt_keys.contains(attempt.key())) {
    INVSORT_RETURN_IF_ERROR(CommitAnswers());
    INVSORT_ASSIGN_OR_RETURN(const core::Question question, FindAttempted(id));
    INVSORT_RETURN_IF_ERROR(account_.judges.Enrol(attempt.judge()).status());
    if (attempt.cost() > core::kMaxMoney - job_.row().total_cost) return BillOverflows();
    if (job_.row().failed_attempt_count >= context_.limits.max_questions) {
      return OverLimit("failed_attempt: the job would have one more", context_.limits.max_questions,
                       "--max-questions");
    }
    INVSORT_RETURN_IF_ERROR(job_.Append(job_.NextCommit().Of(
        FailedAttempt{round_, question, attempt.cost(), attempt.key(), attempt.judge()})));
    account_.attempt_keys.insert(attempt.key());
    account_.meter.AddFailedAttempt(job_.terms().sort.Price(question.left, question.right),
                                    attempt.cost());
  }
  ++unacknowledged_;
  return absl::OkStatus();
}

absl::StatusOr<core::Question> Run::FindAttempted(std::uint64_t id) {
  if (const std::optional<core::Question> question = questions_.Find(id)) return *question;
  const JobRow& row = job_.row();
  INVSORT_ASSIGN_OR_RETURN(const auto past, FindAnswers(*context_.store, row, {&id, 1}));
  if (!past.empty()) return past.at(id).question;
  // An exact plan keeps no trace of a question that it has dropped, but the money is spent.
  std::optional<core::Question> dropped = QuestionIds(row.item_count).Split(id);
  const bool replanned = row.retraction_count + row.declined_count > 0;
  if (!dropped || !replanned || row.strategy == core::Strategy::kRobust ||
      job_.terms().sort.Price(dropped->left, dropped->right) == core::kForbidden) {
    return absl::InvalidArgumentError(
        absl::StrCat("failed_attempt: id ", id, " names no question."));
  }
  dropped->phase = core::Phase::kPlacing;
  return *dropped;
}

absl::Status Run::Retract(std::uint64_t id) {
  INVSORT_RETURN_IF_ERROR(notices_.CheckRoom());
  INVSORT_RETURN_IF_ERROR(CommitAnswers());
  INVSORT_ASSIGN_OR_RETURN(const bool stood, job_.Retract({&id, 1}));
  // Every confirmation withdraws the open questions, even one that repeats.
  questions_.Withdraw();
  if (stood) questions_.Unload();
  notices_.ConfirmRetractions({&id, 1});
  return absl::OkStatus();
}

absl::Status Run::CommitAnswers() {
  if (unstored_.entries.empty()) return absl::OkStatus();
  const auto commit = job_.NextCommit().Of(round_, unstored_, account_.judges);
  for (const Entry& entry : unstored_.entries) {
    declines_in_a_row_ = entry.ordering == core::Ordering::kDeclined ? declines_in_a_row_ + 1 : 0;
    if (!job_.terms().metered) continue;
    account_.meter.AddAnswer(job_.terms().sort.Price(entry.left, entry.right), entry.charge);
  }
  // Whatever becomes of the commit, it is not tried again: it may have happened.
  unstored_.Truncate(0);
  absl::Status status = job_.Append(commit);
  if (!status.ok()) unacknowledged_ = 0;
  return status;
}

absl::Status Run::StoreAnswers() {
  INVSORT_RETURN_IF_ERROR(CommitAnswers());
  notices_.Update(job_.row(), round_, expected_questions_);
  notices_.Acknowledge(std::exchange(unacknowledged_, 0));
  return absl::OkStatus();
}

absl::StatusOr<bool> Run::Settle() {
  if (std::exchange(settled_, true)) return false;
  absl::StatusOr<bool> over = Proceed();
  notices_.Update(job_.row(), round_, expected_questions_);
  return over;
}

// At the end of a large round, an exact engine plans the next while the answers are being stored.
// It needs nothing from the store for that, and nothing is opened until the commit has succeeded.
absl::Status Run::StoreAndPlan() {
  constexpr std::size_t kLeastWorthAThread = 1024;
  const bool both = context_.pool != nullptr && unstored_.entries.size() >= kLeastWorthAThread &&
                    questions_.loaded() && questions_.engine().replays() &&
                    questions_.engine().unanswered() == 0 && !questions_.need_recall() &&
                    !recalling_;
  if (!both) return StoreAnswers();
  absl::Status stored;
  context_.pool->RunBoth([&] { stored = StoreAnswers(); }, [&] { questions_.Advance({}); });
  return stored;
}

absl::StatusOr<bool> Run::Proceed() {
  INVSORT_RETURN_IF_ERROR(StoreAndPlan());
  if (absl::Status loaded = Load(); !loaded.ok()) {
    // With no room for an engine, the answers that are still to come can be stored all the same.
    const bool more = resting() && questions_.open() > questions_.unsent() && !wishes_.finish;
    if (absl::IsResourceExhausted(loaded) && more) return false;
    return loaded;
  }
  if (questions_.need_recall() && !wishes_.finish) {
    questions_.Withdraw();
    if (!std::exchange(recalling_, true)) notices_.Recall();
  }
  INVSORT_RETURN_IF_ERROR(CheckDeclines(/*over=*/false));
  const core::Engine& engine = questions_.engine();
  if (wishes_.finish) {
    // The last answer may have ended an exact sort. A robust one would only plan more.
    if (engine.replays() && !questions_.need_recall()) questions_.Advance({});
  } else if (!recalling_) {
    INVSORT_RETURN_IF_ERROR(Keep(questions_.Advance(RoomLeft())));
    INVSORT_RETURN_IF_ERROR(Open());
  }
  if (wishes_.finish || (questions_.open() == 0 && !recalling_)) {
    INVSORT_RETURN_IF_ERROR(Conclude());
    return true;
  }
  if (notices_.standings_bytes() == 0 && std::exchange(wishes_.standings, false)) {
    INVSORT_ASSIGN_OR_RETURN(const Ending standings,
                             Summarize(*context_.store, job_.row(), job_.terms(), engine,
                                       account_.judges, JobState::kRunning));
    notices_.AddStandings(standings.result);
  }
  return false;
}

absl::Status Run::Load() {
  if (questions_.loaded()) return absl::OkStatus();
  // Only the stream that still has the job may spend time and memory on it.
  INVSORT_RETURN_IF_ERROR(context_.store->Check(job_.row().lease()));
  INVSORT_RETURN_IF_ERROR(Reserve());
  INVSORT_ASSIGN_OR_RETURN(History history, Replay(*context_.store, job_.row(), job_.terms()));
  account_ = std::move(history.account);
  return Keep(questions_.Load(std::move(history.engine), RoomLeft()));
}

// Stores the questions that a resume could not plan again.
absl::Status Run::Keep(OpenQuestions::Planned planned) {
  if (planned.empty()) return absl::OkStatus();
  const core::Engine& engine = questions_.engine();
  Commit commit = job_.NextCommit().Of(engine.rounds(), planned);
  commit.wrong_pairs = engine.wrong_pairs();
  return job_.Append(commit);
}

absl::Status Run::Open() {
  const core::Engine& engine = questions_.engine();
  const JobRow& row = job_.row();
  round_ = engine.rounds();
  if (questions_.complete() || recalling_ || engine.stale() || questions_.need_recall()) {
    return absl::OkStatus();
  }
  const std::uint64_t needed = row.question_count + engine.unanswered();
  // An exact job pays for no part of a round that it could not finish. A robust one can use any.
  const std::uint64_t most = context_.limits.max_questions;
  if (needed > most && (engine.replays() || row.question_count >= most)) {
    return OverLimit(absl::StrCat("Job ", row.id, " needs at least ", needed, " questions"), most,
                     "--max-questions");
  }
  expected_questions_ = std::max(expected_questions_, needed);
  // Only between rounds, so that a job's growth never turns away an answer that is paid for.
  if (questions_.open() == 0) INVSORT_RETURN_IF_ERROR(Reserve());
  Allowance allowance = Allowed();
  allowance.window = std::min(allowance.window, most - row.question_count);
  questions_.Open(allowance);
  return absl::OkStatus();
}

absl::Status Run::Conclude() {
  const bool done = questions_.complete() || job_.row().strategy == core::Strategy::kRobust;
  INVSORT_RETURN_IF_ERROR(CheckDeclines(/*over=*/questions_.complete()));
  INVSORT_ASSIGN_OR_RETURN(
      Ending ending,
      Summarize(*context_.store, job_.row(), job_.terms(), questions_.engine(), account_.judges,
                done ? JobState::kCompleted : JobState::kBudgetExhausted));
  ending.time = context_.now();
  return job_.Release(ending);
}

absl::Status Run::CheckDeclines(bool over) const {
  constexpr std::uint64_t kMostAtFirst = 20;
  constexpr std::uint64_t kMostLater = 50;
  const JobRow& row = job_.row();
  const bool all = row.declined_count == row.question_count && row.brought_count == 0;
  const bool hopeless =
      all ? row.declined_count >= (over ? 1 : kMostAtFirst) : declines_in_a_row_ >= kMostLater;
  if (!hopeless) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat(
      "The oracle has declined ", all ? "all " : "the last ",
      all ? row.declined_count : declines_in_a_row_, " of the questions, so job ", row.id,
      " has stopped. Mend the oracle and start a new job: this one asks no declined pair again."));
}

absl::Status Run::Reserve() {
  const std::uint64_t answers = std::max(expected_questions_, job_.row().question_count);
  return seat_.Resize(BusyFootprint(job_.terms(), answers, KeptBytes()));
}

std::uint64_t Run::KeptBytes() const {
  return questions_.bytes() + account_.bytes() + notices_.standings_bytes();
}

Allowance Run::Allowed() const {
  const JobRow& row = job_.row();
  const core::Money budget = row.budget.value_or(core::kMaxMoney);
  const core::Money left = budget - std::min(budget, row.total_cost);
  Allowance allowance = row.metered && row.budget ? account_.meter.Allow(left) : Allowance{left};
  const std::uint64_t window = job_.terms().max_in_flight;
  if (window > 0) allowance.window = std::min(allowance.window, window);
  return allowance;
}

core::Room Run::RoomLeft() {
  core::Room room;
  if (job_.row().budget) room.funds = Allowed().funds;
  // A job with no memory to grow in waits for its answers, and is refused when it has them all.
  if (wishes_.keep_open > 0 && Reserve().ok()) room.keep_open = wishes_.keep_open;
  return room;
}

absl::StatusOr<v1::QuestionBatch> Run::NextBatch() {
  v1::QuestionBatch batch;
  if (questions_.unsent() == 0) return batch;
  INVSORT_RETURN_IF_ERROR(Load());
  questions_.TakeBatch(batch);
  return batch;
}

void Run::Rest() {
  questions_.Unload();
  unstored_ = NewAnswers();
  seat_.Resize(IdleFootprint(job_.terms(), KeptBytes())).IgnoreError();
}

}  // namespace invsort::server
