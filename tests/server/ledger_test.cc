#include <gmock/gmock.h>

#include <random>

#include "absl/strings/str_replace.h"
#include "server/ledger/chain.h"
#include "server/ledger/hash.h"
#include "server/ledger/record.h"

namespace invsort::server {
namespace {

const absl::Time kTime = absl::FromUnixMillis(300);

std::string FromHex(const char* hex) {
  const std::string digits = absl::StrReplaceAll(hex, {{" ", ""}});
  std::string bytes;
  for (std::size_t i = 0; i < digits.size(); i += 2) {
    bytes += static_cast<char>(std::stoi(digits.substr(i, 2), nullptr, 16));
  }
  return bytes;
}

// Worked out from docs/ledger.md, field by field.
const std::string kTerms =
    FromHex("0101ac02 016a 03555344 02 02 07010103 02 0161 0162 000215 03000101");
const std::string kAnswers = FromHex("0102ac02 05 02 00010b01 800102169003");
const std::string kRetraction = FromHex("0103ac02 0100");
const std::vector<std::string> kSecond = {
    FromHex("0201ac02 016a 03555344 02 03 07010103 02 0161 0162 000215 03000101 05 01 01"),
    FromHex("0202ac02 00 01 024a31 01 02 0102 03 01"),
    FromHex("0204ac02 01 02 00010007 02010108"),
    FromHex("0205ac02 01 00010007 09 ff01 024a32"),
    FromHex("0202ac02 01 00 02 01 00010007 9003 04 00 00 02010108 14 01 00"),
    FromHex("0203ac02 020101")};

JobTerms SampleTerms() {
  JobTerms terms{"j", "USD", 2, 1, {"a", "b"}, {}};
  terms.sort = {core::PriceTable(2, 1, 20), {0, 1, 1}, core::Strategy::kPaper, 7, true, 3, 2, 1};
  terms.sort.prices.Set(0, 0, core::kForbidden);
  return terms;
}

TEST(Ledger, BytesAreThoseOfTheManual) {
  const std::vector<Entry> entries = {
      {0, 1, core::Ordering::kGreater, core::Phase::kProbing, 1},
      {128, 2, core::Ordering::kEqual, core::Phase::kStripeSorting, 400}};
  EXPECT_EQ(EncodeTerms(kTime, SampleTerms()), kTerms);
  EXPECT_EQ(EncodeRecord({kTime, Answers{5, entries}}), kAnswers);
  EXPECT_EQ(EncodeRecord({kTime, Retraction{1, 0}}), kRetraction);
  EXPECT_EQ(DecodeTerms(kTerms).value(), SampleTerms());
  EXPECT_EQ(std::get<Answers>(DecodeRecord(kAnswers)->body).entries, entries);
  EXPECT_FALSE(DecodeTerms(kAnswers).ok());
}

std::vector<Record> SecondVersionRecords() {
  using core::Ordering;
  using core::Phase;
  JobTerms terms = SampleTerms();
  terms.sort.strategy = core::Strategy::kRobust;
  terms.sort.repeats = 5;
  terms.metered = true;
  terms.brought_count = 1;
  const core::Question first{0, 1, Phase::kEstimating, 0};
  return {
      {kTime, terms, 2},
      {kTime, Answers{0, {{1, 2, Ordering::kGreater, {}, 0, 0, Source::kBrought, 1}}, {"J1"}}, 2},
      {kTime, Questions{1, {first, {2, 1, Phase::kChecking, 1}}}, 2},
      {kTime, FailedAttempt{1, first, 9, 255, "J2"}, 2},
      {kTime,
       Answers{1,
               {{0, 1, Ordering::kDeclined, Phase::kEstimating, 400, 0, Source::kReported},
                {2, 1, Ordering::kLess, Phase::kChecking, 20, 1}}},
       2},
      {kTime, Retraction{2, 1, 1}, 2}};
}

// The first complaint of a walk over these records, each with its right hash.
absl::Status Walk(const std::vector<Record>& records, LedgerWalk& walk) {
  for (const Record& record : records) {
    const std::string bytes = EncodeRecord(record);
    const auto added = walk.Add(walk.sums().record_count, bytes, Chain(walk.sums().head, bytes));
    if (!added.ok()) return added.status();
  }
  return absl::OkStatus();
}

TEST(Ledger, SecondVersionBytesAreThoseOfTheManual) {
  const std::vector<Record> records = SecondVersionRecords();
  for (std::size_t i = 0; i < records.size(); ++i) {
    EXPECT_EQ(EncodeRecord(records[i]), kSecond[i]) << i;
    EXPECT_EQ(EncodeRecord(DecodeRecord(kSecond[i]).value()), kSecond[i]) << i;
  }
  LedgerWalk walk;
  ASSERT_EQ(Walk(records, walk), absl::OkStatus());
  EXPECT_EQ(walk.sums().total_cost, 429);
  EXPECT_EQ(walk.sums().question_count, 2);
}

TEST(Ledger, AWalkRefusesChargesThatTheTermsDoNotAllow) {
  const auto complaint = [](const auto& change) {
    std::vector<Record> records = SecondVersionRecords();
    change(std::get<JobTerms>(records[0].body), std::get<Answers>(records[4].body).entries[1]);
    LedgerWalk walk;
    return std::string(Walk(records, walk).message());
  };
  using testing::HasSubstr;
  EXPECT_THAT(complaint([](JobTerms& terms, Entry&) { terms.metered = false; }),
              HasSubstr("Record 3 charges 9"));
  EXPECT_THAT(complaint([](JobTerms&, Entry& entry) { entry.charge = 19; }),
              HasSubstr("Record 4 charges 19"));
  EXPECT_THAT(complaint([](JobTerms&, Entry& entry) { entry.left = 3; }),
              HasSubstr("Record 4 names an item"));
  EXPECT_THAT(complaint([](JobTerms& terms, Entry&) { terms.brought_count = 0; }),
              HasSubstr("Record 1 does not agree with the count of brought"));
}

TEST(Ledger, ANewerRecordCallsForAnUpgrade) {
  const absl::Status status = DecodeRecord(FromHex("0301 00")).status();
  EXPECT_TRUE(absl::IsFailedPrecondition(status));
  EXPECT_THAT(std::string(status.message()), testing::HasSubstr("Upgrade"));
}

TEST(Ledger, TheChainIsSha256OfThePreviousHashAndTheRecord) {
  // head -c 32 /dev/zero | sha256sum
  EXPECT_EQ(Hex(Chain({}, "")), "66687aadf862bd776c8fc18b8e9f8e20089714856ee233b3902a591d0d5f2925");
  EXPECT_NE(Chain(Chain({}, ""), "x"), Chain({}, "x"));
}

TEST(Ledger, RefusesRecordsThatAreCutPaddedOrNotCanonical) {
  for (const std::string& bytes : {kTerms, kAnswers, kRetraction, kSecond[0], kSecond[1],
                                   kSecond[2], kSecond[3], kSecond[4]}) {
    for (std::size_t size = 0; size < bytes.size(); ++size) {
      EXPECT_TRUE(absl::IsDataLoss(DecodeRecord(bytes.substr(0, size)).status())) << size;
    }
    EXPECT_FALSE(DecodeRecord(bytes + '\0').ok());
  }
  for (const char* hex : {"0203000100", "0104000100", "010380000100", "0103000101",
                          "0103ffffffffffffffffff020100", "01020001ffff03"}) {
    EXPECT_FALSE(DecodeRecord(FromHex(hex)).ok()) << hex;
  }
}

TEST(Ledger, WhateverDecodesHasOnlyOneEncoding) {
  std::mt19937 random(1);
  int decoded = 0;
  for (int trial = 0; trial < 20000; ++trial) {
    std::string bytes = trial % 3 == 0   ? kSecond[random() % kSecond.size()]
                        : trial % 3 == 1 ? kTerms
                                         : kAnswers;
    for (int i = 0; i < 2; ++i) bytes[random() % bytes.size()] = static_cast<char>(random());
    const absl::StatusOr<Record> record = DecodeRecord(bytes);
    if (!record.ok()) continue;
    ++decoded;
    ASSERT_EQ(EncodeRecord(*record), bytes);
  }
  EXPECT_GT(decoded, 500);
}

}  // namespace
}  // namespace invsort::server
