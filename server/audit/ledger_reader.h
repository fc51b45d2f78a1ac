// Walks a job's ledger in little memory, as far as it reached when the job's row was read.
//
// Not thread-safe. Next() may block on the store, which must outlive the reader.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/ledger/record.h"
#include "server/store/store.h"

namespace invsort::server {

// Gives the records as they are stored, sound or not, so that a checker can find what is wrong.
class RecordReader {
 public:
  RecordReader(Store& store, const JobRow& job, std::uint64_t first);

  // None at the end.
  absl::StatusOr<std::optional<StoredRecord>> Next();

 private:
  Store* store_;
  std::string job_id_;
  std::uint64_t next_;
  std::uint64_t end_;
  std::vector<StoredRecord> fetched_;  // last first
};

struct EntryPlace {
  std::uint64_t sequence = 0;
  std::uint32_t position = 0;
};

struct PlacedEntry {
  EntryPlace place;
  absl::Time time;
  bool retraction = false;  // then only the entry's items count
  std::uint64_t round = 0;
  Entry entry;
};

// A record after the terms, with a retraction as one entry.
struct EntryRecord {
  absl::Time time;
  bool retraction = false;
  Answers answers;
};

// DATA_LOSS, naming the record, unless it holds entries about items that the job has.
absl::StatusOr<EntryRecord> DecodeEntries(const StoredRecord& stored, const JobTerms& terms);

class EntryReader {
 public:
  EntryReader(Store& store, const JobRow& job, EntryPlace first);

  // None at the end. DATA_LOSS at a record that is damaged or missing.
  absl::StatusOr<std::optional<PlacedEntry>> Next(const JobTerms& terms);

 private:
  RecordReader records_;
  std::uint64_t end_;
  std::uint64_t unread_;  // the next record's sequence
  EntryPlace next_;
  EntryRecord record_;
};

}  // namespace invsort::server
