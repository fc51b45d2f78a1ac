// Makes the commits that add to a job's ledger. Each follows on from `job`. Pure functions.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "invsort/v1/sort.pb.h"
#include "server/jobs/judge_roll.h"
#include "server/jobs/new_answers.h"
#include "server/ledger/record.h"
#include "server/store/rows.h"

namespace invsort::server {

class CommitMaker {
 public:
  // Both must outlive it.
  CommitMaker(const JobRow& job, const JobTerms& terms, absl::Time now);

  // Each makes one commit, so call one of them, once. The bill must stay within kMaxMoney.
  Commit Of(std::uint64_t round, const NewAnswers& answers, const JudgeRoll& roll);
  Commit Of(const FailedAttempt& attempt);
  Commit Of(std::span<const Retraction> retractions);
  Commit Of(std::uint64_t round, std::span<const core::Question> questions);
  // INVALID_ARGUMENT unless they are answers about the job's items.
  absl::StatusOr<Commit> Of(const v1::BroughtAnswers& brought);

 private:
  void AddEntries(std::span<const Entry> entries, const JudgeRoll& roll);
  void Add(Record record);
  void AddBytes(std::string bytes);
  void AddSpends(const NewAnswers& answers, const JudgeRoll& roll);

  const JobRow& job_;
  const JobTerms& terms_;
  Commit commit_;
};

// Does to `job` what the store has done to its row.
void Apply(const Commit& commit, JobRow& job);

}  // namespace invsort::server
