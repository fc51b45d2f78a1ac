// Reads a ledger's records, from docs/ledger.md alone. It shares no code with the server on
// purpose: an auditor that did would share its mistakes.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "client/command/display/format.h"
#include "invsort/oracle.h"

namespace invsort::cli {

// Something wrong with a ledger, in words.
class Finding : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// What record 0 says.
struct LedgerTerms {
  std::string job_id;
  Unit unit;
  std::uint64_t seed = 0;
  std::vector<std::string> classes;
  std::vector<std::optional<Money>> prices;  // a square table, by row; none: forbidden
  std::string item_classes;                  // one byte an item

  std::size_t ClassOf(Item item) const { return static_cast<std::uint8_t>(item_classes[item]); }
  // The index into `prices` of two items' classes, the lower first.
  std::size_t ClassPair(Item a, Item b) const;
};

struct LedgerAnswer {
  Item left = 0;
  Item right = 0;
  Ordering ordering = Ordering::kEqual;
  int phase = 0;
  Money charge = 0;
};

// Takes a record's fields in turn. Each call throws Finding if the bytes break the format.
class RecordReader {
 public:
  enum class Kind { kTerms = 1, kAnswers = 2, kRetraction = 3 };

  // `bytes` must outlive the reader.
  explicit RecordReader(std::string_view bytes) : rest_(bytes) {}

  Kind ReadKind();
  LedgerTerms ReadTerms();
  // The start of an answers record: how many entries follow.
  std::uint64_t ReadEntryCount();
  LedgerAnswer ReadAnswer(std::size_t item_count);
  Item ReadItem(std::size_t item_count);
  void ExpectEnd() const;

 private:
  std::uint8_t Byte();
  std::uint64_t Number();
  std::uint64_t NumberBetween(std::uint64_t least, std::uint64_t greatest, const char* what);
  std::string Text();

  std::string_view rest_;
};

}  // namespace invsort::cli
