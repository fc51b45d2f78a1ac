// The calls of AuditService, whatever the transport. audit.proto says what each one does.
//
// It reads the store and nothing else, so any replica gives the same answers. It confines each
// caller to the jobs that it may see; whether its role allows the call is the dispatcher's to say.
// Thread-safe. Every call may block. The auditor must outlive the feeds that it returns.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "invsort/v1/audit.pb.h"
#include "server/access/identity.h"
#include "server/audit/feed.h"
#include "server/audit/job_view.h"
#include "server/store/store.h"

namespace invsort::server {

class Auditor {
 public:
  // `store` must outlive it. `on_cancelled` hears the id of each job that it cancels.
  Auditor(Store& store, bool token_required, std::function<void(const std::string&)> on_cancelled);

  absl::StatusOr<v1::ListJobsResponse> ListJobs(const Identity& who,
                                                const v1::ListJobsRequest& request);
  absl::StatusOr<v1::CountJobsResponse> CountJobs(const Identity& who,
                                                  const v1::CountJobsRequest& request);
  absl::StatusOr<v1::SumSpendResponse> SumSpend(const Identity& who,
                                                const v1::SumSpendRequest& request);
  absl::StatusOr<v1::GetCallerResponse> GetCaller(const Identity& who,
                                                  const v1::GetCallerRequest& request);

  absl::StatusOr<v1::Job> GetJob(const Identity& who, const v1::GetJobRequest& request);
  absl::StatusOr<v1::Job> CancelJob(const Identity& who, const v1::CancelJobRequest& request);
  FeedOr<v1::Job> WatchJob(const Identity& who, const v1::WatchJobRequest& request);
  FeedOr<v1::Result> GetResult(const Identity& who, const v1::GetResultRequest& request);

  absl::StatusOr<v1::ListLedgerEntriesResponse> ListLedgerEntries(
      const Identity& who, const v1::ListLedgerEntriesRequest& request);
  absl::StatusOr<v1::CheckLedgerResponse> CheckLedger(const Identity& who,
                                                      const v1::CheckLedgerRequest& request);
  FeedOr<v1::LedgerChunk> StreamLedger(const Identity& who, const v1::StreamLedgerRequest& request);
  // The ledger's entries as pieces of one CSV file.
  FeedOr<std::string> StreamLedgerCsv(const Identity& who, const v1::StreamLedgerRequest& request);

 private:
  // The one way from an id to a job. Another tenant's is the same NOT_FOUND as none.
  absl::StatusOr<JobRow> Find(const Identity& who, const std::string& job_id);

  Store& store_;
  const bool token_required_;
  const std::function<void(const std::string&)> on_cancelled_;
  JobViews views_;
};

}  // namespace invsort::server
