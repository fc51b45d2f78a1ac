// A job while one stream runs it: answers in, through the ledger to the engine, and questions out.
//
// An answer is durable before any question or acknowledgement depends on it. After an error the
// run must be dropped, once StoreAnswers() has had a last try. Calls block. Not thread-safe.
#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "invsort/v1/sort.pb.h"
#include "server/jobs/history.h"
#include "server/jobs/notices.h"
#include "server/jobs/open_questions.h"
#include "server/jobs/stored_job.h"

namespace invsort::server {

class Run {
 public:
  // All must outlive it. The seat must have the job's turn.
  Run(const JobContext& context, StoredJob& job, Quota::Seat& seat, Notices& notices);

  // Any message but the first and a heartbeat.
  absl::Status Receive(const v1::SortRequest& request);

  // Stores what was received, then opens questions. If the job is over instead, it stores the
  // result, which ends the lease, and says true.
  absl::StatusOr<bool> Settle();
  bool settled() const { return settled_; }

  // Stores and acknowledges the answers received so far, in one commit.
  absl::Status StoreAnswers();

  // Empty if no question waits to go out.
  absl::StatusOr<v1::QuestionBatch> NextBatch();

  // Gives up the engine's memory until it is needed again.
  void Rest();
  bool resting() const { return !questions_.loaded(); }

 private:
  // What the client has asked for on this stream.
  struct Wishes {
    std::uint32_t keep_open = 0;
    bool standings = false;
    bool finish = false;
  };

  absl::Status Answer(const v1::AnswerBatch& batch);
  absl::Status Bill(const v1::FailedAttempt& attempt);
  absl::StatusOr<core::Question> FindAttempted(std::uint64_t id);
  absl::Status Retract(std::uint64_t id);

  absl::Status CommitAnswers();
  absl::Status StoreAndPlan();
  absl::Status Load();
  absl::Status Keep(OpenQuestions::Planned planned);
  absl::Status Open();
  absl::StatusOr<bool> Proceed();
  absl::Status Conclude();
  absl::Status CheckDeclines(bool over) const;
  absl::Status Reserve();
  Allowance Allowed() const;
  core::Room RoomLeft();
  std::uint64_t KeptBytes() const;

  const JobContext& context_;
  StoredJob& job_;
  Quota::Seat& seat_;
  Notices& notices_;

  OpenQuestions questions_;
  Account account_;
  NewAnswers unstored_;
  std::uint64_t unacknowledged_ = 0;  // batches and failed attempts
  std::uint64_t round_ = 0;
  std::uint64_t expected_questions_;
  std::uint64_t declines_in_a_row_ = 0;
  Wishes wishes_;
  bool recalling_ = false;  // nothing is opened until the client confirms
  bool settled_ = false;
};

}  // namespace invsort::server
