// Bytes to records. encode.cc goes the other way.
#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "server/base/status.h"
#include "server/ledger/record.h"

namespace invsort::server {
namespace {

constexpr std::size_t kLongestNumber = 10;
constexpr std::size_t kShortestEntry = 4;
constexpr std::uint64_t kMax32 = std::numeric_limits<std::uint32_t>::max();
constexpr std::uint64_t kMax63 = std::numeric_limits<std::int64_t>::max();
constexpr std::uint64_t kMax64 = std::numeric_limits<std::uint64_t>::max();

// Remembers the first fault, and from then on reads the least value allowed.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  std::uint64_t Number(const char* field, std::uint64_t least, std::uint64_t most) {
    std::uint64_t number = 0;
    const std::size_t longest = std::min(rest_.size(), kLongestNumber);
    for (std::size_t i = 0; i < longest; ++i) {
      const auto byte = static_cast<std::uint8_t>(rest_[i]);
      number |= std::uint64_t{byte & 0x7FU} << (7 * i);
      if (byte >= 0x80) continue;
      const bool canonical = (i == 0 || byte != 0) && (i + 1 < kLongestNumber || byte == 1);
      if (!canonical || number < least || number > most) break;
      rest_.remove_prefix(i + 1);
      return number;
    }
    Fail(field);
    return least;
  }

  std::string_view Text(const char* field) {
    const std::uint64_t size = Number(field, 0, kMax63);
    if (size > rest_.size()) Fail(field);
    const std::string_view text = rest_.substr(0, size);
    rest_.remove_prefix(text.size());
    return text;
  }

  void Fail(const char* field) {
    if (fault_ == nullptr) fault_ = field;
    rest_ = {};
  }

  std::size_t left() const { return rest_.size(); }
  const char* fault() const { return fault_; }

 private:
  std::string_view rest_;
  const char* fault_ = nullptr;
};

core::PriceTable ReadPrices(Reader& in, int classes) {
  if (in.left() < static_cast<std::size_t>(classes * (classes + 1) / 2)) {
    in.Fail("prices");
    return {};
  }
  core::PriceTable prices(classes, 0, 0);
  for (int a = 0; a < classes; ++a) {
    for (int b = a; b < classes; ++b) {
      const std::uint64_t code = in.Number("prices", a == b ? 0 : 1, core::kMaxMoney + 1);
      prices.Set(a, b, code == 0 ? core::kForbidden : code - 1);
    }
  }
  return prices;
}

JobTerms ReadTerms(Reader& in, int version) {
  JobTerms terms;
  terms.job_id = in.Text("job id");
  terms.currency = in.Text("currency");
  terms.decimal_places = in.Number("decimal places", 0, 18);
  terms.sort.strategy = static_cast<core::Strategy>(in.Number("strategy", 1, version == 1 ? 2 : 3));
  terms.sort.seed = in.Number("seed", 0, kMax64);
  terms.sort.engine_version = in.Number("engine version", 0, kMax32);
  terms.max_in_flight = in.Number("max in flight", 0, kMax32);
  terms.sort.one_at_a_time = terms.max_in_flight == 1;
  terms.sort.top_k = in.Number("top k", 0, kMax32);
  const auto classes = static_cast<int>(in.Number("class count", 0, core::kMaxClasses));
  for (int c = 0; c < classes; ++c) terms.classes.emplace_back(in.Text("class names"));
  terms.sort.prices = ReadPrices(in, classes);
  const std::string_view items = in.Text("item count");
  terms.sort.item_classes.assign(items.begin(), items.end());
  if (items.size() > core::kMaxItems ||
      std::ranges::any_of(terms.sort.item_classes, [&](int c) { return c >= classes; })) {
    in.Fail("item classes");
  }
  if (version == 1) return terms;
  terms.sort.repeats = in.Number("repeats", 1, core::kMaxRepeats);
  terms.metered = in.Number("metering", 0, 1) == 1;
  terms.brought_count = in.Number("brought count", 0, kMax63);
  return terms;
}

// The two items, and from version 2 the asking.
[[gnu::always_inline]] inline Retraction ReadAsking(Reader& in, int version) {
  Retraction asked;
  asked.left = in.Number("left item", 0, core::kMaxItems - 1);
  asked.right = in.Number("right item", 0, core::kMaxItems - 1);
  if (asked.left == asked.right) in.Fail("right item");
  if (version > 1) asked.asking = in.Number("asking", 0, std::numeric_limits<core::Asking>::max());
  return asked;
}

core::Question ReadQuestion(Reader& in) {
  const auto [left, right, asking] = ReadAsking(in, 2);
  const std::uint64_t phase = in.Number("phase", 1, static_cast<int>(core::Phase::kChecking));
  return {left, right, static_cast<core::Phase>(phase), asking};
}

std::size_t ReadCount(Reader& in) {
  return in.Number("entry count", 1, std::min(kMaxRecordEntries, in.left() / kShortestEntry));
}

std::string ReadJudge(Reader& in) {
  const std::string_view name = in.Text("judge");
  if (name.size() > kMaxJudgeBytes) in.Fail("judge");
  return std::string(name);
}

Entry ReadFirstEntry(Reader& in) {
  constexpr int kLastPhase = static_cast<int>(core::Phase::kMerging);
  const Retraction pair = ReadAsking(in, 1);
  const std::uint64_t code = in.Number("answer and phase", 4 + 1, 4 * kLastPhase + 3);
  if (code % 4 == 0) in.Fail("answer and phase");
  return {pair.left, pair.right, static_cast<core::Ordering>(code % 4),
          static_cast<core::Phase>(code / 4), in.Number("charge", 0, core::kMaxMoney)};
}

Entry ReadSecondEntry(Reader& in, std::size_t judges) {
  Entry entry;
  entry.source = static_cast<Source>(in.Number("source", 0, 2));
  if (entry.source == Source::kBrought) {
    const Retraction pair = ReadAsking(in, 1);
    entry.left = pair.left;
    entry.right = pair.right;
    entry.phase = {};
  } else {
    const core::Question question = ReadQuestion(in);
    entry.left = question.left;
    entry.right = question.right;
    entry.asking = question.asking;
    entry.phase = question.phase;
    entry.charge = in.Number("charge", 0, core::kMaxMoney);
  }
  entry.ordering = static_cast<core::Ordering>(in.Number("outcome", 1, 4));
  entry.judge = in.Number("judge", 0, judges);
  return entry;
}

Answers ReadAnswers(Reader& in, int version) {
  Answers answers;
  answers.round = in.Number("round", 0, kMax63);
  if (version > 1) {
    answers.judges.resize(
        in.Number("judge count", 0, std::min<std::size_t>(core::kMaxJudges, in.left() / 2)));
    for (std::string& name : answers.judges) {
      name = ReadJudge(in);
      if (name.empty()) in.Fail("judge");
    }
  }
  answers.entries.resize(ReadCount(in));
  for (Entry& entry : answers.entries) {
    entry = version == 1 ? ReadFirstEntry(in) : ReadSecondEntry(in, answers.judges.size());
  }
  return answers;
}

Questions ReadQuestions(Reader& in) {
  Questions round;
  round.round = in.Number("round", 0, kMax63);
  round.questions.resize(ReadCount(in));
  for (core::Question& question : round.questions) question = ReadQuestion(in);
  return round;
}

FailedAttempt ReadFailedAttempt(Reader& in) {
  FailedAttempt attempt;
  attempt.round = in.Number("round", 0, kMax63);
  attempt.question = ReadQuestion(in);
  attempt.charge = in.Number("charge", 0, core::kMaxMoney);
  attempt.key = in.Number("key", 0, kMax64);
  attempt.judge = ReadJudge(in);
  return attempt;
}

}  // namespace

absl::StatusOr<Record> DecodeRecord(std::string_view bytes) {
  Reader in(bytes);
  Record record;
  const int version = record.version = static_cast<int>(in.Number("version", 1, 127));
  if (version > kNewestRecordVersion) {
    return absl::FailedPreconditionError(
        absl::StrCat("A ledger record has version ", version, ", which is newer than the version ",
                     kNewestRecordVersion, " that this server knows. Upgrade invsort-server."));
  }
  const std::uint64_t kind = in.Number("kind", 1, version == 1 ? 3 : 5);
  record.time = absl::FromUnixMillis(static_cast<std::int64_t>(in.Number("time", 0, kMax63)));
  if (kind == 1) record.body = ReadTerms(in, version);
  if (kind == 2) record.body = ReadAnswers(in, version);
  if (kind == 3) record.body = ReadAsking(in, version);
  if (kind == 4) record.body = ReadQuestions(in);
  if (kind == 5) record.body = ReadFailedAttempt(in);
  if (in.left() > 0) in.Fail("length");
  if (in.fault() == nullptr) return record;
  return absl::DataLossError(absl::StrCat("A ledger record has a bad ", in.fault(), "."));
}

absl::StatusOr<JobTerms> DecodeTerms(std::string_view bytes) {
  INVSORT_ASSIGN_OR_RETURN(Record record, DecodeRecord(bytes));
  if (auto* terms = std::get_if<JobTerms>(&record.body)) return std::move(*terms);
  return absl::DataLossError("A ledger does not begin with its job's terms.");
}

}  // namespace invsort::server
