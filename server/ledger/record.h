// The ledger's records and their bytes, as docs/ledger.md defines them. Pure functions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "core/model/terms.h"
#include "core/model/types.h"

namespace invsort::server {

inline constexpr int kNewestRecordVersion = 2;
inline constexpr std::size_t kMaxRecordEntries = 65536;
inline constexpr std::size_t kMaxJudgeBytes = 128;

// Record 0.
struct JobTerms {
  std::string job_id;
  std::string currency;
  std::uint32_t decimal_places = 0;
  std::uint32_t max_in_flight = 0;
  std::vector<std::string> classes;
  core::Terms sort;  // sort.one_at_a_time is not stored: it is max_in_flight == 1
  bool metered = false;
  std::uint64_t brought_count = 0;  // entries, in the records that follow this one

  bool operator==(const JobTerms&) const = default;
};

// Where an entry's charge comes from.
enum class Source : std::uint8_t {
  kPriced = 0,    // the price of its pair
  kReported = 1,  // the oracle's word
  kBrought = 2,   // it has none, nor a phase or an asking: the answer was paid for elsewhere
};

// One answer, or one decline, and its charge. Version 1 has none of the last three fields.
struct Entry {
  core::Item left = 0;
  core::Item right = 0;
  core::Ordering ordering = core::Ordering::kLess;
  core::Phase phase = core::Phase::kPlacing;
  core::Money charge = 0;
  core::Asking asking = 0;
  Source source = Source::kPriced;
  std::uint16_t judge = 0;  // 0: none; otherwise its place in Answers::judges, from 1

  bool operator==(const Entry&) const = default;
};

struct Answers {
  std::uint64_t round = 0;
  std::vector<Entry> entries;  // in a record, from 1 to kMaxRecordEntries
  std::vector<std::string> judges = {};
};

// The same, without a copy of the entries.
struct AnswersView {
  std::uint64_t round = 0;
  std::span<const Entry> entries;
  std::span<const std::string> judges;
};

struct Retraction {
  core::Item left = 0;
  core::Item right = 0;
  core::Asking asking = 0;  // not in version 1
};

// New questions of a robust job, stored before they go out.
struct Questions {
  std::uint64_t round = 0;
  std::vector<core::Question> questions;  // from 1 to kMaxRecordEntries
};

// A charge that bought no answer.
struct FailedAttempt {
  std::uint64_t round = 0;
  core::Question question{};
  core::Money charge = 0;
  std::uint64_t key = 0;  // the client's, so that it is billed once
  std::string judge = {};
};

struct Record {
  absl::Time time;  // to the millisecond
  // A record's kind is its body's place in this list, from 1.
  std::variant<JobTerms, Answers, Retraction, Questions, FailedAttempt> body;
  int version = 1;
};

// The oldest version that can hold these terms. Every record of the job has at least that version.
int VersionFor(const JobTerms& terms);
// Likewise for answers, given that version 1 implies each asking.
int VersionFor(const AnswersView& answers);

// The record's version must be able to hold its body.
std::string EncodeRecord(const Record& record);
std::string EncodeTerms(absl::Time time, const JobTerms& terms);
std::string EncodeAnswers(absl::Time time, const AnswersView& answers, int version);

// Takes any bytes, and allocates in proportion to them. FAILED_PRECONDITION for a newer version,
// and otherwise DATA_LOSS unless they are exactly what EncodeRecord() gives. Whether a record fits
// its job is for LedgerWalk (chain.h) to say.
absl::StatusOr<Record> DecodeRecord(std::string_view bytes);

// DecodeRecord, for a record that must be the terms.
absl::StatusOr<JobTerms> DecodeTerms(std::string_view bytes);

}  // namespace invsort::server
