// Rows for the stores' tests. A store does not look inside a record, so any bytes will do.
#pragma once

#include <string>
#include <utility>

#include "server/store/store.h"

namespace invsort::server {

// 2026-01-01, at midnight UTC.
inline const absl::Time kNewYear = absl::FromUnixSeconds(1767225600);

inline JobRow SampleJob(std::string id, std::string tenant = "acme", absl::Time time = kNewYear) {
  JobRow job;
  job.id = std::move(id);
  job.tenant = std::move(tenant);
  job.currency = "USD";
  job.decimal_places = 2;
  job.create_time = time;
  return job;
}

inline StoredRecord SampleRecord(std::uint64_t sequence, const std::string& bytes = "terms") {
  return {sequence, bytes, Chain({}, bytes)};
}

inline JobRow Add(Store& store, const JobRow& job) {
  return store.Create(job, SampleRecord(0)).value();
}

// Record `sequence`, in round `sequence`: two questions between "pear" and "apple".
inline Commit SampleCommit(std::uint64_t sequence, core::Money cost = 10,
                           absl::Time time = kNewYear) {
  Commit commit;
  commit.records = {SampleRecord(sequence, "answers")};
  commit.spends = {{{0, 1, core::Phase::kProbing, 2, cost}, "pear", "apple"}};
  commit.round = sequence;
  commit.time = time;
  return commit;
}

inline Ending SampleEnding(JobState state) {
  if (state == JobState::kDetached) return {state, {}, "", 0, kNewYear};
  return {state, {"first", std::string("se\0cond", 7)}, "figures", 9, kNewYear};
}

}  // namespace invsort::server
