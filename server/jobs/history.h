// Between a job and its ledger: replaying what is stored, and making commits to add to it.
#pragma once

#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "core/engine.h"
#include "server/jobs/question_ids.h"
#include "server/ledger/record.h"
#include "server/store/store.h"

namespace invsort::server {

absl::StatusOr<JobTerms> LoadTerms(Store& store, const std::string& job_id);

// A new engine, not yet advanced, that knows every answer that stands.
struct History {
  core::Engine engine;
  QuestionIds ids;
};

// Reads the records that `job` counts. DATA_LOSS unless they chain up to its head and its bill.
absl::StatusOr<History> Replay(Store& store, const JobRow& job, const JobTerms& terms);

// Each follows on from `job`.
Commit AnswersCommit(const JobRow& job, const JobTerms& terms, std::uint64_t round,
                     std::span<const Entry> entries, absl::Time now);
Commit RetractionsCommit(const JobRow& job, std::span<const Retraction> retractions,
                         absl::Time now);

// Does to `job` what the store has done to its row.
void Apply(const Commit& commit, JobRow& job);

}  // namespace invsort::server
