// Records to bytes. decode.cc goes the other way.
#include <algorithm>
#include <array>
#include <cassert>

#include "server/ledger/record.h"

namespace invsort::server {
namespace {

constexpr std::size_t kMostNumberBytes = 10;

char* PutNumber(char* out, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7) *out++ = static_cast<char>(number | 0x80);
  *out++ = static_cast<char>(number);
  return out;
}

class Writer {
 public:
  Writer(int version, std::string& out) : version_(version), out_(out) {}

  // `index` is the body's in Record::body.
  void Header(std::size_t index, absl::Time time) {
    Numbers(version_, index + 1, std::max<std::int64_t>(0, absl::ToUnixMillis(time)));
  }

  template <typename... Values>
  void Numbers(Values... values) {
    std::array<char, kMostNumberBytes * sizeof...(values)> bytes{};
    char* end = bytes.data();
    ((end = PutNumber(end, static_cast<std::uint64_t>(values))), ...);
    out_.append(bytes.data(), end);
  }

  void operator()(const JobTerms& terms) {
    const core::Terms& sort = terms.sort;
    Text(terms.job_id);
    Text(terms.currency);
    Numbers(terms.decimal_places, sort.strategy, sort.seed, sort.engine_version,
            terms.max_in_flight, sort.top_k, terms.classes.size());
    for (const std::string& name : terms.classes) Text(name);
    for (std::size_t a = 0; a < terms.classes.size(); ++a) {
      for (std::size_t b = a; b < terms.classes.size(); ++b) {
        const core::Money price = sort.prices(a, b);
        Numbers(price == core::kForbidden ? 0 : price + 1);
      }
    }
    Text({reinterpret_cast<const char*>(sort.item_classes.data()), sort.item_classes.size()});
    if (version_ > 1) Numbers(sort.repeats, terms.metered, terms.brought_count);
  }

  void operator()(const Answers& answers) {
    (*this)(AnswersView{answers.round, answers.entries, answers.judges});
  }

  void operator()(const AnswersView& answers) {
    assert(!answers.entries.empty() && answers.entries.size() <= kMaxRecordEntries);
    Numbers(answers.round);
    if (version_ == 1) return FirstEntries(answers.entries);
    Numbers(answers.judges.size());
    for (const std::string& name : answers.judges) Text(name);
    Numbers(answers.entries.size());
    for (const Entry& entry : answers.entries) {
      Numbers(entry.source, entry.left, entry.right);
      if (entry.source != Source::kBrought) Numbers(entry.asking, entry.phase, entry.charge);
      Numbers(entry.ordering, entry.judge);
    }
  }

  void operator()(const Retraction& retraction) {
    Numbers(retraction.left, retraction.right);
    if (version_ > 1) Numbers(retraction.asking);
  }

  void operator()(const Questions& round) {
    Numbers(round.round, round.questions.size());
    for (const core::Question& question : round.questions) Put(question);
  }

  void operator()(const FailedAttempt& attempt) {
    Numbers(attempt.round);
    Put(attempt.question);
    Numbers(attempt.charge, attempt.key);
    Text(attempt.judge);
  }

 private:
  void Text(std::string_view text) {
    Numbers(text.size());
    out_ += text;
  }

  void Put(const core::Question& question) {
    Numbers(question.left, question.right, question.asking, question.phase);
  }

  // A large job writes tens of millions of these, so they go to the string a block at a time.
  void FirstEntries(std::span<const Entry> entries) {
    constexpr std::size_t kLongestEntry = 5 + 5 + 1 + kMostNumberBytes;
    constexpr std::size_t kUsualEntry = 9;
    constexpr std::size_t kBlock = 256;
    Numbers(entries.size());
    out_.reserve(out_.size() + entries.size() * kUsualEntry);
    std::array<char, kBlock * kLongestEntry> bytes{};
    for (std::size_t done = 0; done < entries.size(); done += kBlock) {
      char* end = bytes.data();
      for (const Entry& entry : entries.subspan(done, std::min(kBlock, entries.size() - done))) {
        end = PutNumber(PutNumber(end, entry.left), entry.right);
        *end++ =
            static_cast<char>(static_cast<int>(entry.ordering) + 4 * static_cast<int>(entry.phase));
        end = PutNumber(end, entry.charge);
      }
      out_.append(bytes.data(), end);
    }
  }

  const int version_;
  std::string& out_;
};

}  // namespace

int VersionFor(const JobTerms& terms) {
  const bool robust = terms.sort.strategy == core::Strategy::kRobust;
  return robust || terms.metered || terms.brought_count > 0 ? 2 : 1;
}

int VersionFor(const AnswersView& answers) {
  const auto is_new = [](const Entry& entry) {
    return entry.ordering == core::Ordering::kDeclined || entry.source != Source::kPriced;
  };
  return !answers.judges.empty() || std::ranges::any_of(answers.entries, is_new) ? 2 : 1;
}

std::string EncodeRecord(const Record& record) {
  std::string bytes;
  Writer writer(record.version, bytes);
  writer.Header(record.body.index(), record.time);
  std::visit(writer, record.body);
  return bytes;
}

std::string EncodeAnswers(absl::Time time, const AnswersView& answers, int version) {
  std::string bytes;
  Writer writer(version, bytes);
  writer.Header(decltype(Record::body)(Answers()).index(), time);
  writer(answers);
  return bytes;
}

std::string EncodeTerms(absl::Time time, const JobTerms& terms) {
  return EncodeRecord({time, terms, VersionFor(terms)});
}

}  // namespace invsort::server
