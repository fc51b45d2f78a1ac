#include "server/audit/feeds.h"

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>
#include <utility>

#include "server/base/status.h"
#include "server/ledger/hash.h"

namespace invsort::server {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::seconds kRepeatAfter{15};
constexpr std::size_t kChunkBytes = std::size_t{1} << 20;

class Watch final : public Feed<v1::Job> {
 public:
  Watch(Store& store, JobViews& views, std::string job_id)
      : store_(store), views_(views), job_id_(std::move(job_id)) {}

  absl::StatusOr<Pulled> Pull(v1::Job& message) override {
    if (ended_) return Pulled::kEnd;
    // A busy job has always changed, so a pause after each message is what sets the pace.
    if (std::exchange(just_sent_, false)) return Pulled::kNothingYet;
    INVSORT_ASSIGN_OR_RETURN(JobRow job, store_.Get(job_id_));
    const Version version{job.state, job.fence, job.record_count};
    if (version == sent_ && Clock::now() < sent_at_ + kRepeatAfter) return Pulled::kNothingYet;
    INVSORT_ASSIGN_OR_RETURN(message, views_.Describe(std::move(job)));
    sent_ = version;
    sent_at_ = Clock::now();
    just_sent_ = true;
    ended_ = message.state() != v1::JOB_STATE_RUNNING && message.state() != v1::JOB_STATE_DETACHED;
    return Pulled::kMessage;
  }

 private:
  using Version = std::tuple<JobState, std::uint64_t, std::uint64_t>;

  Store& store_;
  JobViews& views_;
  const std::string job_id_;
  Version sent_;  // at first no job's, since each has a record
  Clock::time_point sent_at_;
  bool just_sent_ = false;
  bool ended_ = false;
};

class ResultParts final : public Feed<v1::Result> {
 public:
  ResultParts(Store& store, JobRow job) : store_(store), job_(std::move(job)) {}

  absl::StatusOr<Pulled> Pull(v1::Result& message) override {
    if (next_ == job_.result_parts) return Pulled::kEnd;
    INVSORT_ASSIGN_OR_RETURN(message, ReadResultPart(store_, job_, next_++));
    return Pulled::kMessage;
  }

 private:
  Store& store_;
  const JobRow job_;
  std::uint32_t next_ = 0;
};

class LedgerChunks final : public Feed<v1::LedgerChunk> {
 public:
  explicit LedgerChunks(RecordReader reader) : reader_(std::move(reader)) {}

  absl::StatusOr<Pulled> Pull(v1::LedgerChunk& message) override {
    if (!record_) {
      INVSORT_ASSIGN_OR_RETURN(record_, reader_.Next());
      if (!record_) return Pulled::kEnd;
      sent_ = 0;
    }
    message.Clear();
    message.set_sequence(record_->sequence);
    message.set_data(record_->bytes.substr(sent_, kChunkBytes));
    sent_ += message.data().size();
    if (sent_ == record_->bytes.size()) {
      message.set_hash(std::string(Bytes(record_->hash)));
      record_.reset();
    }
    return Pulled::kMessage;
  }

 private:
  RecordReader reader_;
  std::optional<StoredRecord> record_;
  std::size_t sent_ = 0;
};

}  // namespace

std::unique_ptr<Feed<v1::Job>> WatchFeed(Store& store, JobViews& views, std::string job_id) {
  return std::make_unique<Watch>(store, views, std::move(job_id));
}

std::unique_ptr<Feed<v1::Result>> ResultFeed(Store& store, JobRow job) {
  return std::make_unique<ResultParts>(store, std::move(job));
}

std::unique_ptr<Feed<v1::LedgerChunk>> LedgerFeed(RecordReader reader) {
  return std::make_unique<LedgerChunks>(std::move(reader));
}

}  // namespace invsort::server
