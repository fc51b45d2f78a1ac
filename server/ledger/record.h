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

inline constexpr std::size_t kMaxRecordEntries = 65536;

// Record 0.
struct JobTerms {
  std::string job_id;
  std::string currency;
  std::uint32_t decimal_places = 0;
  std::uint32_t engine_version = 0;
  std::uint32_t max_in_flight = 0;
  std::vector<std::string> classes;
  core::Terms sort;  // sort.one_at_a_time is not stored: it is max_in_flight == 1

  bool operator==(const JobTerms&) const = default;
};

// One answer and its charge.
struct Entry {
  core::Item left = 0;
  core::Item right = 0;
  core::Ordering ordering = core::Ordering::kLess;
  core::Phase phase = core::Phase::kPlacing;
  core::Money charge = 0;

  bool operator==(const Entry&) const = default;
};

struct Answers {
  std::uint64_t round = 0;
  std::vector<Entry> entries;
};

struct Retraction {
  core::Item left = 0;
  core::Item right = 0;
};

struct Record {
  absl::Time time;  // to the millisecond
  std::variant<JobTerms, Answers, Retraction> body;
};

std::string EncodeTerms(absl::Time time, const JobTerms& terms);
// From 1 to kMaxRecordEntries entries.
std::string EncodeAnswers(absl::Time time, std::uint64_t round, std::span<const Entry> entries);
std::string EncodeRetraction(absl::Time time, Retraction retraction);

// Takes any bytes, and allocates in proportion to them. DATA_LOSS unless they are exactly what an
// Encode function gives. It cannot know whether an entry's items exist: the caller checks that.
absl::StatusOr<Record> DecodeRecord(std::string_view bytes);

// DecodeRecord, for a record that must be the terms.
absl::StatusOr<JobTerms> DecodeTerms(std::string_view bytes);

}  // namespace invsort::server
