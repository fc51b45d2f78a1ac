#include "client/prices/amount.h"

#include <limits>

#include "client/table/text/display.h"
#include "client/table/text/message.h"
#include "client/table/text/names.h"
#include "client/table/values/number.h"

namespace invsort::prices {
namespace {

using table::BadInput;
using table::Quoted;

std::optional<table::Number> Read(std::string_view text, char decimal_mark) {
  table::Number number;
  const bool read = table::ParseNumber(text, decimal_mark, number) &&
                    number.exponent != table::kInfiniteExponent &&
                    (number.unit.empty() || number.unit_kind == table::UnitKind::kCurrency);
  return read ? std::optional(number) : std::nullopt;
}

}  // namespace

absl::StatusOr<Amount> ParseAmount(std::string_view text, std::string_view where,
                                   bool comma_country) {
  text = table::Trim(text);
  const std::optional<table::Number> by_point = Read(text, '.');
  const std::optional<table::Number> by_comma = Read(text, ',');
  if (!by_point && !by_comma) {
    return BadInput(where, ": ", Quoted(text), " is not an amount. Write one such as 20 or 0.05.");
  }
  if (by_point && by_comma && by_point->has_mark &&
      (comma_country || text.find(',') != std::string_view::npos)) {
    return BadInput(where, ": the mark in ", Quoted(text), " could set off thousands or decimals. ",
                    "Leave it out, or add a fourth decimal.");
  }
  const table::Number& number = by_point ? *by_point : *by_comma;
  if (number.negative) return BadInput(where, ": an amount cannot be negative.");
  return Amount{number.digits, number.exponent, number.decimal_places, std::string(number.unit)};
}

std::optional<std::uint64_t> ToUnits(const Amount& amount, int decimal_places) {
  constexpr std::uint64_t kMost = std::numeric_limits<std::int64_t>::max();
  std::uint64_t units = 0;
  for (int place = 0; place < amount.exponent + decimal_places; ++place) {
    const auto at = static_cast<std::size_t>(place);
    const int digit = at < amount.digits.size() ? amount.digits[at] - '0' : 0;
    if (units > (kMost - digit) / 10) return std::nullopt;
    units = 10 * units + digit;
  }
  return units;
}

}  // namespace invsort::prices
