#include "server/ledger/record.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "server/base/status.h"

namespace invsort::server {
namespace {

constexpr std::uint8_t kVersion = 1;
enum Kind : std::uint8_t { kTerms = 1, kAnswers = 2, kRetraction = 3 };
constexpr std::size_t kLongestNumber = 10;
constexpr std::uint64_t kMax32 = std::numeric_limits<std::uint32_t>::max();
constexpr std::uint64_t kMax63 = std::numeric_limits<std::int64_t>::max();

char* PutNumber(char* out, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7) *out++ = static_cast<char>(number | 0x80);
  *out++ = static_cast<char>(number);
  return out;
}

void AppendNumber(std::string& out, std::uint64_t number) {
  std::array<char, kLongestNumber> bytes{};
  out.append(bytes.data(), PutNumber(bytes.data(), number));
}

void AppendText(std::string& out, std::string_view text) {
  AppendNumber(out, text.size());
  out += text;
}

std::string Heading(Kind kind, absl::Time time) {
  std::string out = {static_cast<char>(kVersion), static_cast<char>(kind)};
  AppendNumber(out, std::max<std::int64_t>(0, absl::ToUnixMillis(time)));
  return out;
}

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

JobTerms ReadTerms(Reader& in) {
  JobTerms terms;
  terms.job_id = in.Text("job id");
  terms.currency = in.Text("currency");
  terms.decimal_places = in.Number("decimal places", 0, 18);
  terms.sort.strategy = static_cast<core::Strategy>(in.Number("strategy", 1, 2));
  terms.sort.seed = in.Number("seed", 0, std::numeric_limits<std::uint64_t>::max());
  terms.engine_version = in.Number("engine version", 0, kMax32);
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
  return terms;
}

Retraction ReadPair(Reader& in) {
  Retraction pair;
  pair.left = in.Number("left item", 0, core::kMaxItems - 1);
  pair.right = in.Number("right item", 0, core::kMaxItems - 1);
  if (pair.left == pair.right) in.Fail("right item");
  return pair;
}

Answers ReadAnswers(Reader& in) {
  constexpr std::size_t kShortestEntry = 4;
  constexpr int kLastPhase = static_cast<int>(core::Phase::kMerging);
  Answers answers;
  answers.round = in.Number("round", 0, kMax63);
  answers.entries.resize(
      in.Number("entry count", 1, std::min(kMaxRecordEntries, in.left() / kShortestEntry)));
  for (Entry& entry : answers.entries) {
    const Retraction pair = ReadPair(in);
    const std::uint64_t code = in.Number("answer and phase", 4 + 1, 4 * kLastPhase + 3);
    if (code % 4 == 0) in.Fail("answer and phase");
    entry = {pair.left, pair.right, static_cast<core::Ordering>(code % 4),
             static_cast<core::Phase>(code / 4), in.Number("charge", 0, core::kMaxMoney)};
  }
  return answers;
}

}  // namespace

std::string EncodeTerms(absl::Time time, const JobTerms& terms) {
  std::string out = Heading(kTerms, time);
  AppendText(out, terms.job_id);
  AppendText(out, terms.currency);
  AppendNumber(out, terms.decimal_places);
  AppendNumber(out, static_cast<std::uint64_t>(terms.sort.strategy));
  AppendNumber(out, terms.sort.seed);
  AppendNumber(out, terms.engine_version);
  AppendNumber(out, terms.max_in_flight);
  AppendNumber(out, terms.sort.top_k);
  AppendNumber(out, terms.classes.size());
  for (const std::string& name : terms.classes) AppendText(out, name);
  for (std::size_t a = 0; a < terms.classes.size(); ++a) {
    for (std::size_t b = a; b < terms.classes.size(); ++b) {
      const core::Money price = terms.sort.prices(a, b);
      AppendNumber(out, price == core::kForbidden ? 0 : price + 1);
    }
  }
  const std::vector<core::ClassId>& items = terms.sort.item_classes;
  AppendText(out, {reinterpret_cast<const char*>(items.data()), items.size()});
  return out;
}

std::string EncodeAnswers(absl::Time time, std::uint64_t round, std::span<const Entry> entries) {
  constexpr std::size_t kLongestEntry = 5 + 5 + 1 + kLongestNumber;
  assert(!entries.empty() && entries.size() <= kMaxRecordEntries);
  std::string out = Heading(kAnswers, time);
  AppendNumber(out, round);
  AppendNumber(out, entries.size());
  const std::size_t start = out.size();
  out.resize(start + entries.size() * kLongestEntry);
  char* end = out.data() + start;
  for (const Entry& entry : entries) {
    end = PutNumber(PutNumber(end, entry.left), entry.right);
    *end++ =
        static_cast<char>(static_cast<int>(entry.ordering) + 4 * static_cast<int>(entry.phase));
    end = PutNumber(end, entry.charge);
  }
  out.resize(end - out.data());
  return out;
}

std::string EncodeRetraction(absl::Time time, Retraction retraction) {
  std::string out = Heading(kRetraction, time);
  AppendNumber(out, retraction.left);
  AppendNumber(out, retraction.right);
  return out;
}

absl::StatusOr<Record> DecodeRecord(std::string_view bytes) {
  Reader in(bytes);
  in.Number("version", kVersion, kVersion);
  const std::uint64_t kind = in.Number("kind", kTerms, kRetraction);
  Record record;
  record.time = absl::FromUnixMillis(static_cast<std::int64_t>(in.Number("time", 0, kMax63)));
  if (kind == kTerms) record.body = ReadTerms(in);
  if (kind == kAnswers) record.body = ReadAnswers(in);
  if (kind == kRetraction) record.body = ReadPair(in);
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
