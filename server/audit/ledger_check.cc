#include "server/audit/ledger_check.h"

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/str_cat.h"
#include "server/audit/ledger_reader.h"
#include "server/base/status.h"
#include "server/ledger/hash.h"

namespace invsort::server {
namespace {

template <typename... Words>
absl::Status Fault(const Words&... words) {
  return absl::DataLossError(absl::StrCat(words...));
}

// What the records so far come to.
struct Tally {
  JobTerms terms;
  Hash head{};
  std::uint64_t records = 0;
  std::uint64_t answers = 0;
  core::Money cost = 0;

  absl::Status Add(const StoredRecord& stored) {
    if (stored.sequence != records) return Fault("Record ", records, " is missing.");
    if (Chain(head, stored.bytes) != stored.hash) {
      return Fault("Record ", records, " does not match its hash.");
    }
    if (records == 0) {
      INVSORT_ASSIGN_OR_RETURN(terms, DecodeTerms(stored.bytes));
    } else {
      INVSORT_ASSIGN_OR_RETURN(const EntryRecord record, DecodeEntries(stored, terms));
      if (!record.retraction) INVSORT_RETURN_IF_ERROR(AddCharges(record.answers));
    }
    head = stored.hash;
    ++records;
    return absl::OkStatus();
  }

  absl::Status AddCharges(const Answers& record) {
    for (const Entry& entry : record.entries) {
      if (entry.charge != terms.sort.Price(entry.left, entry.right) ||
          entry.charge > core::kMaxMoney - cost) {
        return Fault("Record ", records, " charges ", entry.charge, " units for items ", entry.left,
                     " and ", entry.right, ", which the job's prices do not allow.");
      }
      cost += entry.charge;
      ++answers;
    }
    return absl::OkStatus();
  }
};

absl::Status Check(Store& store, const JobRow& job, Tally& tally) {
  RecordReader reader(store, job, 0);
  while (tally.records < job.record_count) {
    INVSORT_ASSIGN_OR_RETURN(const std::optional<StoredRecord> stored, reader.Next());
    if (!stored) return Fault("Record ", tally.records, " is missing.");
    INVSORT_RETURN_IF_ERROR(tally.Add(*stored));
  }
  if (tally.head != job.head) return Fault("The last hash is not the job's head.");
  if (tally.terms.job_id != job.id || tally.terms.currency != job.currency ||
      tally.terms.decimal_places != job.decimal_places) {
    return Fault("Record 0 names another job or currency.");
  }
  if (tally.cost != job.total_cost || tally.answers != job.question_count) {
    return Fault("The ledger has ", tally.answers, " answers for ", tally.cost,
                 " units, but the bill says ", job.question_count, " for ", job.total_cost, ".");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::CheckLedgerResponse> CheckStoredLedger(Store& store, const JobRow& job) {
  Tally tally;
  absl::Status found = Check(store, job, tally);
  if (!found.ok() && !absl::IsDataLoss(found)) return found;
  v1::CheckLedgerResponse response;
  response.set_intact(found.ok());
  response.set_problem(std::string(found.message()));
  response.set_record_count(tally.records);
  response.set_total_cost(tally.cost);
  response.set_ledger_head(Hex(tally.head));
  return response;
}

}  // namespace invsort::server
