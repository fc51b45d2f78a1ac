// Reads a number exactly, as people write it: 1,234.50, 1.234,50, (12), -$3, 4 €, 5%, 6e-7, 8 kg.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace invsort::table {

// Stands for infinity, and is above the exponent of every number that can be read.
inline constexpr int kInfiniteExponent = 4095;

enum class UnitKind { kNone, kPercent, kCurrency, kOther };

// The value 0.DIGITS times ten to the `exponent`. A percentage is already divided by 100.
struct Number {
  bool negative = false;
  std::string digits;  // With no zero at either end; empty for zero.
  int exponent = 0;
  int decimal_places = 0;  // As written: 2 for 1.50, 6 for 1e-6.
  bool has_mark = false;   // A point or a comma was written, so the decimal mark matters.
  UnitKind unit_kind = UnitKind::kNone;
  std::string_view unit;  // A view of the text.
};

// `text` is trimmed, and `decimal_mark` is '.' or ','. The other mark, a space or an apostrophe may
// group the digits, but only in threes, or in twos before the last three as in India.
bool ParseNumber(std::string_view text, char decimal_mark, Number& number);

// Makes a head and a tail whose order is that of the numbers.
std::uint64_t PackNumber(const Number& number, std::string& tail);

}  // namespace invsort::table
