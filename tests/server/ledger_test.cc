#include <gtest/gtest.h>

#include <random>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "server/ledger/hash.h"
#include "server/ledger/record.h"

namespace invsort::server {
namespace {

const absl::Time kTime = absl::FromUnixMillis(300);

std::string FromHex(const char* hex) {
  return absl::HexStringToBytes(absl::StrReplaceAll(hex, {{" ", ""}}));
}

// Worked out from docs/ledger.md, field by field.
const std::string kTerms =
    FromHex("0101ac02 016a 03555344 02 02 07010103 02 0161 0162 000215 03000101");
const std::string kAnswers = FromHex("0102ac02 05 02 00010b01 800102169003");
const std::string kRetraction = FromHex("0103ac02 0100");

JobTerms SampleTerms() {
  JobTerms terms{"j", "USD", 2, 1, 1, {"a", "b"}, {}};
  terms.sort = {core::PriceTable(2, 1, 20), {0, 1, 1}, core::Strategy::kPaper, 7, true, 3};
  terms.sort.prices.Set(0, 0, core::kForbidden);
  return terms;
}

std::string Encode(const Record& record) {
  if (const auto* terms = std::get_if<JobTerms>(&record.body)) {
    return EncodeTerms(record.time, *terms);
  }
  if (const auto* answers = std::get_if<Answers>(&record.body)) {
    return EncodeAnswers(record.time, answers->round, answers->entries);
  }
  return EncodeRetraction(record.time, std::get<Retraction>(record.body));
}

TEST(Ledger, BytesAreThoseOfTheManual) {
  const std::vector<Entry> entries = {
      {0, 1, core::Ordering::kGreater, core::Phase::kProbing, 1},
      {128, 2, core::Ordering::kEqual, core::Phase::kStripeSorting, 400}};
  EXPECT_EQ(EncodeTerms(kTime, SampleTerms()), kTerms);
  EXPECT_EQ(EncodeAnswers(kTime, 5, entries), kAnswers);
  EXPECT_EQ(EncodeRetraction(kTime, {1, 0}), kRetraction);
  EXPECT_EQ(DecodeTerms(kTerms).value(), SampleTerms());
  EXPECT_EQ(std::get<Answers>(DecodeRecord(kAnswers)->body).entries, entries);
  EXPECT_FALSE(DecodeTerms(kAnswers).ok());
}

TEST(Ledger, TheChainIsSha256OfThePreviousHashAndTheRecord) {
  // head -c 32 /dev/zero | sha256sum
  EXPECT_EQ(Hex(Chain({}, "")), "66687aadf862bd776c8fc18b8e9f8e20089714856ee233b3902a591d0d5f2925");
  EXPECT_NE(Chain(Chain({}, ""), "x"), Chain({}, "x"));
}

TEST(Ledger, RefusesRecordsThatAreCutPaddedOrNotCanonical) {
  for (const std::string& bytes : {kTerms, kAnswers, kRetraction}) {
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
    std::string bytes = trial % 2 == 0 ? kTerms : kAnswers;
    for (int i = 0; i < 2; ++i) bytes[random() % bytes.size()] = static_cast<char>(random());
    const absl::StatusOr<Record> record = DecodeRecord(bytes);
    if (!record.ok()) continue;
    ++decoded;
    ASSERT_EQ(Encode(*record), bytes);
  }
  EXPECT_GT(decoded, 500);
}

}  // namespace
}  // namespace invsort::server
