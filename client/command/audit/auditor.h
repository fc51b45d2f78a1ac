// Checks a ledger, record by record, against itself and against claims made about it.
//
// A claim names a head. A job that was paused or reopened has records after an older claim's head,
// so each claim is checked at the moment the chain reaches it. Add() and Finish() throw Finding,
// naming the first record and entry that is wrong. Not thread-safe.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/command/audit/proof.h"
#include "client/command/audit/record.h"
#include "invsort/v1/sort.pb.h"

namespace invsort::cli {

struct Claim {
  enum class Extent {
    kHead,    // the report's ledger_head alone
    kTotals,  // and its job, record count, bill and count of questions
    kReport,  // and its terms and breakdowns
    kResult,  // and the order with its links
  };

  std::string source;  // such as "the server's result"
  Extent extent = Extent::kHead;
  v1::Result result;
};

class Auditor {
 public:
  explicit Auditor(std::vector<Claim> claims) : claims_(std::move(claims)) {}

  // Takes the next record and the hash that came with it.
  void Add(std::string_view record, std::string_view hash);
  // Returns what was established, as lines for the user.
  std::vector<std::string> Finish() const;

 private:
  struct Sum {
    std::uint64_t questions = 0;
    Money cost = 0;
    bool operator==(const Sum&) const = default;
  };

  void CheckContents(std::string_view record, std::optional<std::uint64_t>& entry);
  void CheckAnswer(const LedgerAnswer& answer);
  void CheckClaims();
  void CheckClaim(const Claim& claim);
  void CheckTerms(const v1::CostReport& report) const;
  void CheckBreakdowns(const v1::CostReport& report) const;

  std::vector<Claim> claims_;                                  // those whose head is still to come
  std::vector<std::pair<std::string, std::uint64_t>> upheld_;  // source, and records covered
  std::optional<LinkCounts> links_;

  std::uint64_t records_ = 0;
  std::string head_ = std::string(32, '\0');
  LedgerTerms terms_;
  StandingAnswers answers_;
  Sum total_;
  std::vector<Sum> by_class_pair_;  // indexed as the terms' prices are
  std::vector<Sum> by_phase_ = std::vector<Sum>(64);
  std::uint64_t retractions_ = 0;
};

}  // namespace invsort::cli
