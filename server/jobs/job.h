// One stream's dealings with one job: a state machine with no transport, and no thread or clock
// of its own.
//
//   job.Receive(request);  ...  job.Settle();
//   while (auto response = job.Next()) send(*response);
//   if (job.ending()) finish(*job.ending());
//
// It takes the stream through its stages, each with a file of its own: its admission, a wait
// for the job's turn in the Quota, a Run, and a ResultReader.
//
// Calls may come in any order and with any request. An answer is durable before anything that
// Next() gives depends on it, and the store has all that matters: a Job may be destroyed at any
// moment, as by a crash, and a new one resumes from the ledger. Any failure ends the stream.
// Calls block on the store and the engine. Not thread-safe.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "invsort/v1/sort.pb.h"
#include "server/jobs/caller.h"
#include "server/jobs/job_context.h"
#include "server/jobs/notices.h"
#include "server/jobs/result_reader.h"

namespace invsort::server {

class Run;
class StoredJob;

class Job {
 public:
  // `on_lease`, if given, hears at once when the stream gains its lease and when it lets go.
  using OnLease = std::function<void(const Lease&, bool held)>;
  Job(const JobContext& context, Caller caller, OnLease on_lease = nullptr);
  ~Job();

  void Receive(const v1::SortRequest& request);

  // An earlier stream on this server has yet to drop the job's engine. Hold requests back
  // meanwhile: one that cannot wait ends the stream. Recheck() or Wake() ends the wait.
  bool waiting() const { return job_ != nullptr && run_ == nullptr; }

  // Stores the answers received so far in one commit, then opens questions or makes the result.
  void Settle();

  // The next message to send, made only when asked for. None if there is nothing to say now.
  std::optional<v1::SortResponse> Next();

  // Set once Next() has given its last message.
  std::optional<absl::Status> ending() const;

  // Stores the answers received so far, leaves the job detached, and ends with `status`.
  void Stop(const absl::Status& status);

  // The client will send nothing more. A result still goes out.
  void CloseInput();

  // Asks the store whether the job has been taken over or cancelled.
  void Recheck();

  // Call Wake() at wake_time(): it ends a stream that has not begun, tries again for the job's
  // turn, or drops an idle engine.
  absl::Time wake_time() const;
  void Wake();

 private:
  bool opening() const { return job_ == nullptr && !result_ && !status_; }

  absl::Status Begin(const v1::SortRequest& request);
  void TryTurn();
  absl::Status ReportCancelled();
  // Only the store says CANCELLED, and that calls for a result. Any other error ends the stream.
  void StopUnlessOk(const absl::Status& status);
  void DropJob();
  void DropLease();

  const JobContext& context_;
  const Caller caller_;
  const OnLease on_lease_;
  absl::Time last_activity_;
  Notices notices_;

  // In the order that they come to be.
  std::optional<Lease> lease_;  // none for a job that is cancelled
  std::unique_ptr<StoredJob> job_;
  std::unique_ptr<Quota::Seat> seat_;
  std::unique_ptr<Run> run_;
  std::optional<ResultReader> result_;
  std::optional<absl::Status> status_;
};

}  // namespace invsort::server
