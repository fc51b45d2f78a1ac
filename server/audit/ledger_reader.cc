#include "server/audit/ledger_reader.h"

#include <algorithm>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "server/base/status.h"

namespace invsort::server {
namespace {

constexpr std::uint64_t kRecordsAtOnce = 256;
constexpr std::size_t kBytesAtOnce = std::size_t{256} << 10;

}  // namespace

RecordReader::RecordReader(Store& store, const JobRow& job, std::uint64_t first)
    : store_(&store), job_id_(job.id), next_(first), end_(job.record_count) {}

absl::StatusOr<std::optional<StoredRecord>> RecordReader::Next() {
  std::optional<StoredRecord> record;
  if (fetched_.empty() && next_ < end_) {
    INVSORT_ASSIGN_OR_RETURN(
        fetched_,
        store_->ReadRecords(job_id_, next_, std::min(kRecordsAtOnce, end_ - next_), kBytesAtOnce));
    std::reverse(fetched_.begin(), fetched_.end());
  }
  if (fetched_.empty()) return record;
  record = std::move(fetched_.back());
  fetched_.pop_back();
  next_ = record->sequence + 1;
  return record;
}

absl::StatusOr<EntryRecord> DecodeEntries(const StoredRecord& stored, const JobTerms& terms) {
  const auto damaged = [&](absl::string_view how) {
    return absl::DataLossError(absl::StrCat("Record ", stored.sequence, " is damaged. ", how));
  };
  absl::StatusOr<Record> record = DecodeRecord(stored.bytes);
  if (!record.ok()) return damaged(record.status().message());

  EntryRecord decoded{record->time, false, {}};
  if (auto* answers = std::get_if<Answers>(&record->body)) {
    decoded.answers = std::move(*answers);
  } else if (const auto* retraction = std::get_if<Retraction>(&record->body)) {
    decoded.retraction = true;
    decoded.answers.entries.push_back({.left = retraction->left, .right = retraction->right});
  } else {
    return damaged("Only record 0 may hold terms.");
  }
  for (const Entry& entry : decoded.answers.entries) {
    if (std::max(entry.left, entry.right) >= terms.sort.item_classes.size()) {
      return damaged("It names an item that the job does not have.");
    }
  }
  return decoded;
}

EntryReader::EntryReader(Store& store, const JobRow& job, EntryPlace first)
    : records_(store, job, std::max<std::uint64_t>(first.sequence, 1)),
      end_(job.record_count),
      unread_(std::max<std::uint64_t>(first.sequence, 1)),
      next_(first) {}

absl::StatusOr<std::optional<PlacedEntry>> EntryReader::Next(const JobTerms& terms) {
  while (next_.position >= record_.answers.entries.size()) {
    if (unread_ >= end_) return std::optional<PlacedEntry>();
    INVSORT_ASSIGN_OR_RETURN(const std::optional<StoredRecord> stored, records_.Next());
    if (!stored || stored->sequence != unread_) {
      return absl::DataLossError(absl::StrCat("Record ", unread_, " is missing."));
    }
    INVSORT_ASSIGN_OR_RETURN(record_, DecodeEntries(*stored, terms));
    if (unread_ != next_.sequence) next_ = {unread_, 0};
    ++unread_;
  }
  const PlacedEntry placed{next_, record_.time, record_.retraction, record_.answers.round,
                           record_.answers.entries[next_.position]};
  ++next_.position;
  return std::optional(placed);
}

}  // namespace invsort::server
