#include "client/command/audit/record.h"

#include <algorithm>
#include <limits>

#include "absl/strings/str_cat.h"

namespace invsort::cli {
namespace {

constexpr std::uint64_t kMost32 = std::numeric_limits<std::uint32_t>::max();
constexpr std::uint64_t kMost63 = std::numeric_limits<std::int64_t>::max();
constexpr int kLastPhase = 6;

}  // namespace

std::size_t LedgerTerms::ClassPair(Item a, Item b) const {
  return std::min(ClassOf(a), ClassOf(b)) * classes.size() + std::max(ClassOf(a), ClassOf(b));
}

RecordReader::Kind RecordReader::ReadKind() {
  if (const int version = Byte(); version != 1) {
    throw Finding(absl::StrCat("it is of version ", version, ", and this invsort reads version 1"));
  }
  const int kind = Byte();
  if (kind < 1 || kind > 3) throw Finding(absl::StrCat("it is of an unknown kind, ", kind));
  NumberBetween(0, kMost63, "the time");
  return static_cast<Kind>(kind);
}

LedgerTerms RecordReader::ReadTerms() {
  LedgerTerms terms;
  terms.job_id = Text();
  terms.unit.currency = Text();
  terms.unit.decimal_places = NumberBetween(0, 18, "the count of decimal places");
  NumberBetween(1, 2, "the strategy");
  terms.seed = Number();
  NumberBetween(0, kMost32, "the engine's version");
  NumberBetween(0, kMost32, "the most questions in flight");
  NumberBetween(0, kMost32, "top k");
  const std::size_t count = NumberBetween(0, 256, "the count of classes");
  while (terms.classes.size() < count) terms.classes.push_back(Text());
  terms.prices.resize(count * count);
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = a; b < count; ++b) {
      const Money coded = NumberBetween(a == b ? 0 : 1, kMost63 + 1, "the code of a price");
      if (coded > 0) terms.prices[a * count + b] = coded - 1;
    }
  }
  terms.item_classes = Text();
  for (Item item = 0; item < terms.item_classes.size(); ++item) {
    if (terms.ClassOf(item) >= count) throw Finding(absl::StrCat("item ", item, " has no class"));
  }
  return terms;
}

std::uint64_t RecordReader::ReadEntryCount() {
  NumberBetween(0, kMost63, "the round");
  return NumberBetween(1, 65'536, "the count of entries");
}

LedgerAnswer RecordReader::ReadAnswer(std::size_t item_count) {
  LedgerAnswer answer;
  answer.left = ReadItem(item_count);
  answer.right = ReadItem(item_count);
  const int packed = Byte();
  if (packed % 4 == 0) throw Finding("it has no answer");
  answer.ordering = static_cast<Ordering>(packed % 4);
  answer.phase = packed / 4;
  if (answer.phase < 1 || answer.phase > kLastPhase) throw Finding("it has no known phase");
  answer.charge = Number();
  return answer;
}

Item RecordReader::ReadItem(std::size_t item_count) {
  const std::uint64_t item = Number();
  if (item >= item_count) throw Finding(absl::StrCat("the job has no item ", item));
  return static_cast<Item>(item);
}

void RecordReader::ExpectEnd() const {
  if (!rest_.empty()) throw Finding("it has bytes after its last field");
}

std::uint8_t RecordReader::Byte() {
  if (rest_.empty()) throw Finding("it is cut short");
  const char byte = rest_.front();
  rest_.remove_prefix(1);
  return static_cast<std::uint8_t>(byte);
}

std::uint64_t RecordReader::Number() {
  std::uint64_t number = 0;
  for (int shift = 0;; shift += 7) {
    const std::uint64_t byte = Byte();
    if (shift == 63 && byte > 1) throw Finding("a number in it has more than 64 bits");
    if (shift > 0 && byte == 0) throw Finding("a number in it is not in its shortest form");
    number |= (byte & 0x7f) << shift;
    if (byte < 0x80) return number;
  }
}

std::uint64_t RecordReader::NumberBetween(std::uint64_t least, std::uint64_t greatest,
                                          const char* what) {
  const std::uint64_t number = Number();
  if (number < least || number > greatest) throw Finding(absl::StrCat(what, " cannot be ", number));
  return number;
}

std::string RecordReader::Text() {
  const std::uint64_t size = Number();
  if (size > rest_.size()) throw Finding("it is cut short");
  std::string text(rest_.substr(0, size));
  rest_.remove_prefix(size);
  return text;
}

}  // namespace invsort::cli
