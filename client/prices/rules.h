// Reads each --price flag, and each entry of a --prices file, as a rule for some pairs of classes.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/prices/amount.h"
#include "client/table/table.h"

namespace invsort::prices {

struct Scope {
  enum Kind { kPair, kCross, kSame, kEvery };

  Kind kind = kEvery;
  std::uint32_t class_a = 0;  // For a pair.
  std::uint32_t class_b = 0;  // Not less than `class_a`.

  auto operator<=>(const Scope&) const = default;
};

struct Rule {
  Scope scope;
  std::optional<Amount> amount;  // Absent: forbidden.
  std::string where;             // The flag, or the file and line.
};

// The names that a rule may use: the job's classes, and then those that need no price.
class ClassNames {
 public:
  ClassNames(std::span<const std::string> classes, std::span<const std::string> unused);

  // Ignores stray spaces and letter case. NA names the class of the rows that have none.
  std::optional<std::uint32_t> Find(std::string_view name) const;
  // Ends a sentence.
  std::string Unknown(std::string_view name) const;

 private:
  std::vector<std::string> names_;
  std::map<std::string, std::uint32_t> by_folding_;
};

absl::StatusOr<Rule> ReadFlag(std::string_view flag, const ClassNames& names);

// One price list may serve many tables, so a class that this one lacks gets only a notice.
absl::StatusOr<std::vector<Rule>> ReadPriceTable(const table::Table& file, const ClassNames& names,
                                                 std::vector<std::string>& notices);

}  // namespace invsort::prices
