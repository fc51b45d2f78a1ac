#include "server/ledger/chain.h"

#include <algorithm>
#include <variant>

#include "absl/strings/str_cat.h"
#include "server/base/status.h"

namespace invsort::server {
namespace {

constexpr const char* kStranger = "names an item that the job does not have.";

std::string WrongCharge(const Entry& entry) {
  return absl::StrCat("charges ", entry.charge, " units for items ", entry.left, " and ",
                      entry.right, ", which the job's prices do not allow.");
}

}  // namespace

absl::StatusOr<Record> LedgerWalk::Add(std::uint64_t sequence, std::string_view bytes,
                                       const Hash& hash) {
  if (sequence != sums_.record_count) return Fault("is missing.");
  if (Chain(sums_.head, bytes) != hash) return Fault("does not match its hash.");
  absl::StatusOr<Record> record = DecodeRecord(bytes);
  if (absl::IsDataLoss(record.status())) {
    return Fault(absl::StrCat("cannot be read. ", record.status().message()));
  }
  if (!record.ok()) return record;
  if (std::holds_alternative<JobTerms>(record->body) != (sequence == 0)) {
    return Fault(sequence == 0 ? "is not the job's terms." : "holds a second set of terms.");
  }
  LedgerSums next{sequence + 1, hash, sums_.total_cost, sums_.question_count};
  INVSORT_RETURN_IF_ERROR(
      std::visit([&](auto& body) { return Take(body, record->version, next); }, record->body));
  sums_ = next;
  return record;
}

absl::Status LedgerWalk::Reaches(const LedgerSums& claimed) const {
  if (sums_.record_count < claimed.record_count) return Fault("is missing.");
  if (sums_.head != claimed.head)
    return absl::DataLossError("The last hash is not the job's head.");
  if (sums_.total_cost == claimed.total_cost && sums_.question_count == claimed.question_count) {
    return absl::OkStatus();
  }
  return absl::DataLossError(absl::StrCat(
      "The ledger has ", sums_.question_count, " answers for ", sums_.total_cost,
      " units, but the bill says ", claimed.question_count, " for ", claimed.total_cost, "."));
}

absl::Status LedgerWalk::Take(const JobTerms& terms, int /*version*/, LedgerSums& /*next*/) {
  terms_ = terms;
  return absl::OkStatus();
}

absl::Status LedgerWalk::Take(Answers& answers, int version, LedgerSums& next) {
  for (Entry& entry : answers.entries) {
    if (!Has(entry.left, entry.right)) return Fault(kStranger);
    const bool brought = entry.source == Source::kBrought;
    if (brought != (brought_ < terms_.brought_count)) {
      return Fault("does not agree with the count of brought answers in the terms.");
    }
    if (brought) {
      ++brought_;
      continue;
    }
    INVSORT_RETURN_IF_ERROR(Charge(entry, next));
    ++next.question_count;
    if (version > 1 || retractions_.empty()) continue;
    const auto found = retractions_.find(core::PairKey(entry.left, entry.right));
    if (found != retractions_.end()) entry.asking = found->second;
  }
  return absl::OkStatus();
}

absl::Status LedgerWalk::Take(Retraction& retraction, int version, LedgerSums& /*next*/) {
  if (!Has(retraction.left, retraction.right)) return Fault(kStranger);
  const core::Asking earlier = retractions_[core::PairKey(retraction.left, retraction.right)]++;
  if (version == 1) retraction.asking = earlier;
  return absl::OkStatus();
}

absl::Status LedgerWalk::Take(const Questions& round, int /*version*/, LedgerSums& /*next*/) {
  for (const core::Question& question : round.questions) {
    if (!Has(question.left, question.right)) return Fault(kStranger);
  }
  return absl::OkStatus();
}

absl::Status LedgerWalk::Take(const FailedAttempt& attempt, int /*version*/, LedgerSums& next) {
  const auto& [left, right, phase, asking] = attempt.question;
  if (!Has(left, right)) return Fault(kStranger);
  return Charge({left, right, {}, phase, attempt.charge, asking, Source::kReported}, next);
}

[[gnu::always_inline]] inline absl::Status LedgerWalk::Charge(const Entry& entry,
                                                              LedgerSums& next) const {
  const bool allowed = entry.source == Source::kReported
                           ? terms_.metered
                           : entry.charge == terms_.sort.Price(entry.left, entry.right);
  if (!allowed || entry.charge > core::kMaxMoney - next.total_cost) [[unlikely]] {
    return Fault(WrongCharge(entry));
  }
  next.total_cost += entry.charge;
  return absl::OkStatus();
}

bool LedgerWalk::Has(core::Item left, core::Item right) const {
  return std::max(left, right) < terms_.sort.item_classes.size();
}

absl::Status LedgerWalk::Fault(absl::string_view what) const {
  return absl::DataLossError(absl::StrCat("Record ", sums_.record_count, " ", what));
}

}  // namespace invsort::server
