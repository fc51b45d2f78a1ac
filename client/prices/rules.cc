#include "client/prices/rules.h"

#include <algorithm>
#include <utility>

#include "client/table/classes.h"
#include "client/table/read/source.h"
#include "client/table/text/display.h"
#include "client/table/text/message.h"
#include "client/table/text/names.h"

namespace invsort::prices {
namespace {

using table::BadInput;
using table::Fold;
using table::Quoted;
using table::Text;

Scope Pair(std::uint32_t a, std::uint32_t b) {
  return {Scope::kPair, std::min(a, b), std::max(a, b)};
}

std::optional<Scope> NamedScope(std::string_view name) {
  const std::string word = Fold(name);
  if (word == "cross") return Scope{Scope::kCross};
  if (word == "same") return Scope{Scope::kSame};
  return std::nullopt;
}

absl::StatusOr<Rule> MakeRule(Scope scope, std::string_view price, const std::string& where,
                              bool comma_country) {
  if (Fold(price) != "forbidden") {
    absl::StatusOr<Amount> amount = ParseAmount(price, where, comma_country);
    if (!amount.ok()) return amount.status();
    return Rule{scope, *std::move(amount), where};
  }
  if (scope.kind == Scope::kSame ||
      (scope.kind == Scope::kPair && scope.class_a == scope.class_b)) {
    return Rule{scope, std::nullopt, where};
  }
  return BadInput(
      where, ": only comparisons within a class can be forbidden, because a cross ",
      "comparison is the only way to tell how two classes interleave. Give it a price.");
}

// A class's name may itself hold a colon, so each one is tried.
absl::StatusOr<Scope> ReadScope(std::string_view text, const ClassNames& names,
                                std::string_view where) {
  if (const std::optional<Scope> scope = NamedScope(text)) return *scope;
  std::optional<Scope> found;
  std::optional<std::string_view> unknown;
  for (std::size_t at = text.find(':'); at != text.npos; at = text.find(':', at + 1)) {
    const std::optional<std::uint32_t> a = names.Find(text.substr(0, at));
    const std::optional<std::uint32_t> b = names.Find(text.substr(at + 1));
    if (a && b) {
      if (found && *found != Pair(*a, *b)) {
        return BadInput(where, " could name two pairs of classes. Use --prices FILE.");
      }
      found = Pair(*a, *b);
    } else if (a || b || !unknown) {
      unknown = a ? text.substr(at + 1) : text.substr(0, at);
    }
  }
  if (found) return *found;
  if (unknown) return BadInput(where, ": ", names.Unknown(*unknown));
  return BadInput(where, " names no pair of classes. Write cross=AMOUNT, same=AMOUNT or ",
                  "CLASS:CLASS=AMOUNT.");
}

// Collects the entries of a price file.
class Entries {
 public:
  Entries(const table::Table& file, const ClassNames& names, std::vector<std::string>& notices)
      : file_(file), names_(names), notices_(notices) {}

  // Rows come in order.
  absl::Status Add(table::RowId row, std::string_view a, std::string_view b,
                   std::string_view price) {
    std::optional<Scope> scope = table::Trim(b).empty() ? NamedScope(a) : std::nullopt;
    const std::optional<std::uint32_t> class_a = names_.Find(a);
    const std::optional<std::uint32_t> class_b = names_.Find(b);
    if (!scope && class_a && class_b) scope = Pair(*class_a, *class_b);
    if (scope) {
      auto rule = MakeRule(*scope, price, Where(row), file_.layout().delimiter == ';');
      if (!rule.ok()) return rule.status();
      rules.push_back(*std::move(rule));
      return absl::OkStatus();
    }
    if (!std::exchange(noted_, true)) {
      notices_.push_back(Text(Where(row),
                              " is passed over, as is any other entry for a class that ",
                              "no row has: ", names_.Unknown(class_a ? b : a)));
    }
    return absl::OkStatus();
  }

  std::vector<Rule> rules;

 private:
  // Counts on from the last row, since counting from the top each time would be quadratic.
  std::string Where(table::RowId row) {
    const char* start = file_.layout().rows[row].data();
    const std::string_view between(counted_, start);
    line_ += table::Source{"", between}.LineNumber(between.substr(between.size())) - 1;
    counted_ = start;
    return Text(file_.name(), ", line ", line_);
  }

  const table::Table& file_;
  const ClassNames& names_;
  std::vector<std::string>& notices_;
  const char* counted_ = file_.text().data();
  std::size_t line_ = 1;
  bool noted_ = false;
};

absl::Status ReadMatrixRow(const table::Table& file, table::RowId row, Entries& entries) {
  const std::vector<std::string> cells = file.Cells(row);
  const std::span<const std::string> columns = file.columns();
  if (columns.size() < 2 || table::FindName(columns.subspan(1), cells[0]).empty()) {
    return BadInput(file.Where(row),
                    ": a price file has the columns class_a, class_b and price; or ",
                    "it is a matrix, with the same classes along its top and down its side.");
  }
  absl::Status status;
  for (std::size_t i = 1; i < cells.size() && status.ok(); ++i) {
    if (!table::Trim(cells[i]).empty()) status = entries.Add(row, cells[0], columns[i], cells[i]);
  }
  return status;
}

}  // namespace

ClassNames::ClassNames(std::span<const std::string> classes, std::span<const std::string> unused)
    : names_(classes.begin(), classes.end()) {
  names_.insert(names_.end(), unused.begin(), unused.end());
  for (std::uint32_t i = 0; i < names_.size(); ++i) by_folding_.emplace(Fold(names_[i]), i);
}

std::optional<std::uint32_t> ClassNames::Find(std::string_view name) const {
  const auto exact = std::find(names_.begin(), names_.end(), name);
  if (exact != names_.end()) return exact - names_.begin();
  const auto found =
      by_folding_.find(Fold(table::IsMissing(table::Trim(name)) ? table::kNoClass : name));
  return found == by_folding_.end() ? std::nullopt : std::optional(found->second);
}

std::string ClassNames::Unknown(std::string_view name) const {
  const bool one_class = names_.size() == 1 && names_[0] == table::kOnlyClass;
  return Text(
      "there is no class ", Quoted(table::Trim(name)),
      one_class ? ". Name the column of classes with --class." : table::Suggestion(names_, name));
}

absl::StatusOr<Rule> ReadFlag(std::string_view flag, const ClassNames& names) {
  const std::string where = "--price " + table::Printable(flag);
  const std::size_t equals = flag.rfind('=');
  if (equals == std::string_view::npos) {
    absl::StatusOr<Rule> rule = MakeRule({}, flag, where, false);
    if (rule.ok() || flag.find_first_of("0123456789-") == 0) return rule;
    return BadInput(where,
                    " gives no amount. Write cross=AMOUNT, same=AMOUNT or CLASS:CLASS=AMOUNT.");
  }
  const absl::StatusOr<Scope> scope = ReadScope(flag.substr(0, equals), names, where);
  if (!scope.ok()) return scope.status();
  return MakeRule(*scope, flag.substr(equals + 1), where, false);
}

absl::StatusOr<std::vector<Rule>> ReadPriceTable(const table::Table& file, const ClassNames& names,
                                                 std::vector<std::string>& notices) {
  if (file.row_count() == 0) {
    return BadInput(file.name(),
                    " has no prices. List them under the header class_a,class_b,price.");
  }
  const auto a = file.FindColumn("class_a");
  const auto b = file.FindColumn("class_b");
  const auto price = file.FindColumn("price");
  Entries entries(file, names, notices);
  for (table::RowId row = 0; row < file.row_count(); ++row) {
    absl::Status status;
    if (a.ok() && b.ok() && price.ok()) {
      const std::vector<std::string> cells = file.Cells(row);
      status = entries.Add(row, cells[*a], cells[*b], cells[*price]);
    } else {
      status = ReadMatrixRow(file, row, entries);
    }
    if (!status.ok()) return status;
  }
  return std::move(entries.rules);
}

}  // namespace invsort::prices
