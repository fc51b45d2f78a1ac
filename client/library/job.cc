#include "client/library/job.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <random>
#include <utility>

#include "client/library/messages.h"
#include "client/library/open_batch.h"
#include "client/library/stream.h"

namespace invsort::internal {
namespace {

using Clock = std::chrono::steady_clock;
using Code = Error::Code;
using std::chrono::milliseconds;

constexpr milliseconds kFirstContactTimeout(1'500);
constexpr milliseconds kFirstPause(50);
constexpr milliseconds kLongestPause(3'000);
// A stream that was accepted and lived this long was a recovery, even with nothing answered.
constexpr milliseconds kSteadyStream(5'000);
// An attempt that failed only after this long may still lie in a frozen replica's queue.
constexpr milliseconds kStalledAttempt(1'000);
// The least that the server is given to reply to a stream's first message.
constexpr milliseconds kLeastPatience(10'000);
// How long to wait for the ledger before leaving a stream. The journal has the answers anyway.
constexpr milliseconds kFlushTimeout(3'000);

// The pauses of one outage: doubling, with jitter so that clients do not return in step.
class BackOff {
 public:
  void Reset() { since_.reset(); }

  // False if the outage has lasted for `timeout`.
  bool Wait(milliseconds timeout, const std::stop_token& stop) {
    if (!since_) {
      since_ = Clock::now();
      pause_ = kFirstPause;
    }
    if (Clock::now() - *since_ >= timeout) return false;
    std::mutex mutex;
    std::unique_lock lock(mutex);
    const auto pause = pause_ * std::uniform_real_distribution(0.5, 1.0)(random_);
    std::condition_variable_any().wait_for(lock, stop, pause, [] { return false; });
    pause_ = std::min({2 * pause_, kLongestPause, std::max(timeout / 4, kFirstPause)});
    return true;
  }

 private:
  std::optional<Clock::time_point> since_;
  milliseconds pause_ = kFirstPause;
  std::minstd_rand random_{std::random_device()()};
};

class Job {
 public:
  Job(const ServerOptions& server, const Terms& terms, Oracle& oracle, Journal& journal,
      const SortOptions& options)
      : server_(server),
        terms_(terms),
        oracle_(oracle),
        journal_(journal),
        answer_journal_(oracle.repeatable() ? nullptr : &journal),
        options_(options),
        job_id_(options.job_id) {}

  Result Run() {
    while (true) {
      ThrowIfStopped();
      if (const auto result = RunStream()) return FromMessage(*result, terms_.item_classes.size());
    }
  }

 private:
  // Returns nothing if another stream is needed.
  std::optional<v1::Result> RunStream() {
    // One at a time, so that a refusal can only be about this one.
    const auto retraction = may_retract_ ? journal_.UnconfirmedRetraction() : std::nullopt;
    const auto opened = Clock::now();
    Stream stream(server_, FirstMessage(retraction), answer_journal_, options_.on_progress);
    // A proxy answers pings itself, so nothing else shows that the replica behind it has frozen.
    stream.AwaitGreeting(
        std::max(4 * server_.heartbeat_interval, kLeastPatience) * (1 + stalled_attempts_),
        options_.stop);
    const auto first = stream.Next(options_.stop);
    ThrowIfStopped();
    if (!first && retraction && stream.error().code() == Code::kInvalid) {
      // The ledger lacks the answer, but an earlier stream may still be storing it. Only after a
      // plain resume has shut that stream out is there surely nothing to take back.
      may_retract_ = std::exchange(refused_, retraction) == retraction;
      if (may_retract_) journal_.ConfirmRetraction(*retraction);
      return std::nullopt;
    }
    if (!first) {
      const bool stalled = stream.connected() && Clock::now() - opened > kStalledAttempt;
      // Something is there, so a first stall is worth another try: a proxy may pick another
      // replica.
      if (stalled && ++stalled_attempts_ == 1) contact_began_ = Clock::now();
      Recover(stream.error());
      return std::nullopt;
    }
    Accept(*first);
    if (retraction) journal_.ConfirmRetraction(*retraction);

    const auto began = Clock::now();
    std::optional<v1::Result> result = Serve(stream);
    if (stream.any_acknowledged() || Clock::now() - began > kSteadyStream) back_off_.Reset();
    if (!result && !journal_.UnconfirmedRetraction()) Recover(stream.error());
    return result;
  }

  v1::SortRequest FirstMessage(std::optional<std::uint64_t> retraction) const {
    v1::SortRequest request;
    if (job_id_.empty()) {
      *request.mutable_start() = ToStart(terms_);
      request.mutable_start()->set_request_id(journal_.request_id());
    } else {
      v1::Resume& resume = *request.mutable_resume();
      resume.set_job_id(job_id_);
      if (terms_.budget) resume.set_budget(*terms_.budget);
      if (retraction) resume.add_retract_ids(*retraction);
    }
    return request;
  }

  void Accept(const v1::SortResponse& first) {
    if (first.accepted().job_id().empty()) {
      throw Error(Code::kServer, "The server did not begin by accepting the job.");
    }
    may_retract_ = true;
    if (std::exchange(accepted_, true)) return;
    back_off_.Reset();
    job_id_ = first.accepted().job_id();
    if (options_.on_accepted) options_.on_accepted(FromMessage(first.accepted()));
  }

  // Answers until the result is whole, the stream ends, or there is a retraction to make.
  std::optional<v1::Result> Serve(Stream& stream) {
    try {
      v1::Result result;
      while (!journal_.UnconfirmedRetraction()) {
        auto message = stream.Next(options_.stop);
        ThrowIfStopped();
        if (!message) break;
        if (message->has_questions()) Ask(std::move(*message->mutable_questions()), stream);
        if (message->has_result()) result.MergeFrom(message->result());
        if (result.state() != v1::JOB_STATE_UNSPECIFIED) return result;
      }
    } catch (...) {
      stream.Flush(kFlushTimeout);
      throw;
    }
    stream.Flush(kFlushTimeout);
    return std::nullopt;
  }

  void Ask(v1::QuestionBatch questions, Stream& stream) {
    CheckQuestions(questions);
    OpenBatch batch(std::move(questions), stream, answer_journal_, options_.stop);
    if (batch.size() == 0 || !batch.wanted()) return;
    oracle_.Ask(batch);
    if (batch.wanted() && batch.unanswered() > 0) {
      throw Error(Code::kOracle, "The oracle returned without answering its whole batch.");
    }
  }

  // Oracles index their own lists by these numbers.
  void CheckQuestions(const v1::QuestionBatch& questions) const {
    const auto in_range = [&](const auto& items) {
      return items.size() == questions.ids_size() &&
             (items.empty() || std::ranges::max(items) < terms_.item_classes.size());
    };
    if (!in_range(questions.left()) || !in_range(questions.right()) ||
        questions.prices_size() != questions.ids_size()) {
      throw Error(Code::kServer, "The server's questions are not about these items.");
    }
  }

  // Pauses before the next attempt, or throws if there is to be none.
  void Recover(const Error& error) {
    if (!accepted_ && Clock::now() - contact_began_ > kFirstContactTimeout) throw error;
    // A replica that thaws acts on a stalled attempt, and so takes the job from its own client.
    const bool by_ourselves = error.code() == Code::kTakenOver && stalled_attempts_-- > 0;
    const bool passing = by_ourselves || error.code() == Code::kUnreachable;
    if (!passing || !back_off_.Wait(server_.reconnect_timeout, options_.stop)) throw error;
    ThrowIfStopped();
    if (options_.on_reconnect) options_.on_reconnect(error);
  }

  void ThrowIfStopped() const {
    if (options_.stop.stop_requested()) throw Error(Code::kStopped, "Stopped.");
  }

  const ServerOptions& server_;
  const Terms& terms_;
  Oracle& oracle_;
  Journal& journal_;
  Journal* const answer_journal_;  // null if answers need no journal
  const SortOptions& options_;
  Clock::time_point contact_began_ = Clock::now();
  std::string job_id_;
  bool accepted_ = false;
  bool may_retract_ = false;              // in the next stream's first message
  std::optional<std::uint64_t> refused_;  // the latest retraction that the server refused
  int stalled_attempts_ = 0;
  BackOff back_off_;
};

}  // namespace

Result RunJob(const ServerOptions& server, const Terms& terms, Oracle& oracle, Journal& journal,
              const SortOptions& options) {
  return Job(server, terms, oracle, journal, options).Run();
}

}  // namespace invsort::internal
