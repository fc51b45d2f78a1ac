#include "client/command/audit/auditor.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/command/system/sha256.h"

namespace invsort::cli {
namespace {

template <typename Value>
void Expect(const char* what, const Value& claimed, const Value& found) {
  if (claimed != found) {
    throw Finding(absl::StrCat("it gives ", what, " as ", claimed, ", and the ledger ", found));
  }
}

}  // namespace

void Auditor::Add(std::string_view record, std::string_view hash) {
  head_ = Sha256().Add(head_).Add(record).Finish();
  // The contents come first, as they can name the very entry that was changed.
  std::optional<std::uint64_t> entry;
  try {
    CheckContents(record, entry);
  } catch (const Finding& finding) {
    throw Finding(absl::StrCat("Record ", records_, entry ? absl::StrCat(", entry ", *entry) : "",
                               ": ", finding.what(), ".",
                               head_ == hash ? "" : " Nor does the record match its hash."));
  }
  if (head_ != hash) {
    throw Finding(absl::StrCat("Record ", records_, " does not match its hash: it was changed, ",
                               "or a record before it was removed."));
  }
  ++records_;
  CheckClaims();
}

void Auditor::CheckContents(std::string_view record, std::optional<std::uint64_t>& entry) {
  using Kind = RecordReader::Kind;
  RecordReader reader(record);
  const Kind kind = reader.ReadKind();
  if ((kind == Kind::kTerms) != (records_ == 0)) {
    throw Finding("the terms must be record 0, and no other");
  }
  const std::size_t item_count = terms_.item_classes.size();
  if (kind == Kind::kTerms) {
    terms_ = reader.ReadTerms();
    by_class_pair_.resize(terms_.prices.size());
  } else if (kind == Kind::kAnswers) {
    const std::uint64_t count = reader.ReadEntryCount();
    for (entry = 0; *entry < count; ++*entry) CheckAnswer(reader.ReadAnswer(item_count));
    entry.reset();
  } else {
    const Item left = reader.ReadItem(item_count);
    const Item right = reader.ReadItem(item_count);
    if (!answers_.Remove(left, right)) {
      throw Finding(absl::StrCat("items ", left, " and ", right, " have no answer to retract"));
    }
    ++retractions_;
  }
  reader.ExpectEnd();
}

void Auditor::CheckAnswer(const LedgerAnswer& answer) {
  const auto fail = [&answer](const std::string& fault) {
    throw Finding(absl::StrCat("items ", answer.left, " and ", answer.right, " ", fault));
  };
  const std::size_t pair = terms_.ClassPair(answer.left, answer.right);
  const std::optional<Money>& price = terms_.prices[pair];
  if (answer.left == answer.right) fail("are the same item");
  if (!price) fail("are a forbidden pair");
  if (answer.charge != *price) {
    fail(absl::StrCat("were charged ", terms_.unit.Amount(answer.charge), ", but their price is ",
                      terms_.unit.Amount(*price)));
  }
  if (!answers_.Add(answer.left, answer.right, answer.ordering)) fail("were billed twice");
  if (total_.cost + answer.charge < total_.cost) fail("take the bill past 64 bits");
  for (Sum* sum : {&total_, &by_class_pair_[pair], &by_phase_[answer.phase]}) {
    ++sum->questions;
    sum->cost += answer.charge;
  }
}

void Auditor::CheckClaims() {
  const std::string head = Hex(head_);
  for (auto claim = claims_.begin(); claim != claims_.end();) {
    const v1::CostReport& report = claim->result.report();
    if (report.ledger_head() == head) {
      CheckClaim(*claim);
      upheld_.emplace_back(claim->source, records_);
      claim = claims_.erase(claim);
    } else if (report.ledger_record_count() == records_) {
      throw Finding(absl::StrCat("Record ", records_ - 1, " has the hash ", head, ", but ",
                                 claim->source, " gives the head ", report.ledger_head(),
                                 ". The ledger was rewritten, or is another job's."));
    } else {
      ++claim;
    }
  }
}

void Auditor::CheckClaim(const Claim& claim) {
  const v1::CostReport& report = claim.result.report();
  try {
    if (claim.extent < Claim::Extent::kTotals) return;
    Expect("the job", report.job_id(), terms_.job_id);
    Expect("the count of records", report.ledger_record_count(), records_);
    Expect("the bill", terms_.unit.Amount(report.total_cost()), terms_.unit.Amount(total_.cost));
    Expect("the count of questions", report.question_count(), total_.questions);
    if (claim.extent < Claim::Extent::kReport) return;
    CheckTerms(report);
    CheckBreakdowns(report);
    if (claim.extent < Claim::Extent::kResult) return;
    links_ = answers_.Prove(claim.result, terms_.item_classes.size());
  } catch (const Finding& finding) {
    throw Finding(
        absl::StrCat("The ledger does not bear out ", claim.source, ": ", finding.what(), "."));
  }
}

void Auditor::CheckTerms(const v1::CostReport& report) const {
  Expect("the currency", report.currency(), terms_.unit.currency);
  Expect("the decimal places", report.decimal_places(), terms_.unit.decimal_places);
  Expect("the seed", report.seed(), terms_.seed);
  Expect<std::uint64_t>("the count of items", report.item_count(), terms_.item_classes.size());
  if (!std::ranges::equal(report.classes(), terms_.classes)) throw Finding("its classes differ");
}

void Auditor::CheckBreakdowns(const v1::CostReport& report) const {
  Expect("the count of retractions", report.retraction_count(), retractions_);
  const auto check = [](const auto& parts, const std::vector<Sum>& found, auto index_of,
                        const char* by) {
    std::vector<Sum> claimed(found.size());
    bool known = true;
    for (const auto& part : parts) {
      const std::size_t index = index_of(part);
      known = known && index < claimed.size() && claimed[index] == Sum();
      if (known) claimed[index] = {part.question_count(), part.cost()};
    }
    if (!known || claimed != found) throw Finding(absl::StrCat("its bill by ", by, " differs"));
  };
  const std::size_t classes = terms_.classes.size();
  check(
      report.by_class_pair(), by_class_pair_,
      [classes](const v1::ClassPairCost& part) {
        return part.class_a() * classes + part.class_b();
      },
      "class pair");
  check(
      report.by_phase(), by_phase_, [](const v1::PhaseCost& part) { return part.phase(); },
      "phase");
}

std::vector<std::string> Auditor::Finish() const {
  if (!claims_.empty()) {
    const Claim& claim = claims_.front();
    throw Finding(absl::StrCat("The ledger ends after ", Count(records_, "record"),
                               " without reaching the head that ", claim.source, " gives, ",
                               claim.result.report().ledger_head(),
                               ". It was cut short or rewritten."));
  }
  std::vector<std::string> lines = {
      absl::StrCat("Audit passed for job ", terms_.job_id, "."),
      absl::StrCat("  The hash chain is intact: ", Count(records_, "record"), ", head ",
                   Hex(head_)),
      absl::StrCat("  The bill is ", terms_.unit.Amount(total_.cost), " for ",
                   Count(total_.questions, "answer"), ", each charged at the job's price."),
      absl::StrCat("  No pair was billed twice", retractions_ > 0
                                                     ? ", save after its answer was taken back (" +
                                                           Count(retractions_, "retraction") + ")."
                                                     : ".")};
  if (!links_) {
    lines.emplace_back("  The job has no result yet, so there is no order to prove.");
  } else {
    lines.push_back(absl::StrCat("  Answers prove ", Count(links_->proved, "link"), " of the order",
                                 links_->unknown > 0
                                     ? absl::StrCat("; it leaves ", links_->unknown, " unknown.")
                                     : ": all."));
  }
  for (const auto& [source, covered] : upheld_) {
    lines.push_back(absl::StrCat("  It matches ", source,
                                 covered < records_ ? ", which does not cover the last " +
                                                          Count(records_ - covered, "record")
                                                    : "",
                                 "."));
  }
  return lines;
}

}  // namespace invsort::cli
