#include "client/table/values/number.h"

#include <unicode/uchar.h>

#include <algorithm>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "client/table/text/names.h"
#include "client/table/text/utf8.h"

namespace invsort::table {
namespace {

constexpr int kGreatestExponent = 4000;
constexpr std::size_t kHeadDigits = 15;
constexpr int kHeadDigitBits = 50;
constexpr std::size_t kLongestUnit = 12;

constexpr std::string_view kCurrencyWords[] = {
    "USD", "EUR", "GBP", "JPY", "CHF", "CNY", "CAD", "AUD", "NZD", "INR", "BRL",
    "MXN", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "ZAR", "KRW", "SGD", "HKD",
    "kr",  "kr.", "Fr.", "Rs",  "Rs.", "zł",  "Kč",  "Ft",  "円",  "元"};
// A space, a no-break space, a thin and a narrow one, and two apostrophes.
constexpr std::string_view kGroupMarks[] = {" ", "\u00A0", "\u2009", "\u202F", "'", "\u2019"};

bool IsDigit(char c) { return c >= '0' && c <= '9'; }
bool StartsWithDigit(std::string_view text) { return !text.empty() && IsDigit(text[0]); }

bool Take(std::string_view& text, std::string_view start) {
  if (!text.starts_with(start)) return false;
  text.remove_prefix(start.size());
  return true;
}

bool TakeMinus(std::string_view& text) {
  return Take(text, "-") || Take(text, "\u2212") || Take(text, "\u2013");
}

std::size_t TakeDigits(std::string_view& text, std::string& digits) {
  const std::size_t count = std::find_if_not(text.begin(), text.end(), IsDigit) - text.begin();
  digits += text.substr(0, count);
  text.remove_prefix(count);
  return count;
}

// Such as $, €, US$ or CHF.
bool IsCurrency(std::string_view unit) {
  if (std::find(std::begin(kCurrencyWords), std::end(kCurrencyWords), unit) !=
      std::end(kCurrencyWords)) {
    return true;
  }
  const Character sign = LastCharacter(unit);
  unit.remove_suffix(sign.size);
  return sign.code > 0 && u_charType(sign.code) == U_CURRENCY_SYMBOL && unit.size() <= 3 &&
         std::all_of(unit.begin(), unit.end(), absl::ascii_isupper);
}

bool SetUnit(std::string_view unit, Number& number) {
  if (unit.empty()) return true;
  if (!number.unit.empty() || unit.size() > kLongestUnit) return false;
  number.unit = unit;
  number.unit_kind = unit == "%"        ? UnitKind::kPercent
                     : IsCurrency(unit) ? UnitKind::kCurrency
                                        : UnitKind::kOther;
  return std::none_of(unit.begin(), unit.end(), IsDigit);
}

// The sign, and a currency or a per cent sign before or after it.
bool TakePrefix(std::string_view& text, char decimal_mark, Number& number) {
  const bool minus = TakeMinus(text);
  const bool has_sign = minus || Take(text, "+");
  number.negative = minus;
  std::size_t end = 0;
  while (end < text.size() && !IsDigit(text[end])) {
    if (++end > kLongestUnit) return false;
  }
  if (end == 0) return true;
  if (text[end - 1] == decimal_mark && !IsCurrency(Trim(text.substr(0, end)))) --end;
  std::string_view unit = Trim(text.substr(0, end));
  text.remove_prefix(end);
  for (const std::string_view sign : {"-", "\u2212"}) {
    if (has_sign || number.negative || !unit.ends_with(sign)) continue;
    number.negative = true;
    unit = Trim(unit.substr(0, unit.size() - sign.size()));
  }
  return SetUnit(unit, number) && number.unit_kind != UnitKind::kOther;
}

std::string_view GroupMark(std::string_view text, char decimal_mark) {
  const auto leads = [&](std::string_view mark) {
    return text.starts_with(mark) && StartsWithDigit(text.substr(mark.size()));
  };
  if (text.empty() || text[0] == decimal_mark) return {};
  const std::string_view other = decimal_mark == '.' ? "," : ".";
  if (leads(other)) return other;
  const auto* found = std::find_if(std::begin(kGroupMarks), std::end(kGroupMarks), leads);
  return found == std::end(kGroupMarks) ? std::string_view() : *found;
}

bool TakeWholePart(std::string_view& text, char decimal_mark, Number& number) {
  std::size_t group = TakeDigits(text, number.digits);
  const std::string_view mark = GroupMark(text, decimal_mark);
  if (mark.empty()) return true;
  if (group == 0 || group > 3 || number.digits[0] == '0') return false;
  number.has_mark = mark == "." || mark == ",";
  while (GroupMark(text, decimal_mark) == mark) {
    text.remove_prefix(mark.size());
    group = TakeDigits(text, number.digits);
    if (group != 3 && (group != 2 || mark != ",")) return false;
  }
  return group == 3;
}

// 0 if there is none. One that is too large stops growing, and is refused later.
int TakeExponent(std::string_view& text) {
  std::string_view rest = text;
  if (!Take(rest, "e") && !Take(rest, "E")) return 0;
  const bool negative = !Take(rest, "+") && TakeMinus(rest);
  if (!StartsWithDigit(rest)) return 0;
  int value = 0;
  for (; StartsWithDigit(rest); rest.remove_prefix(1)) {
    value = std::min(10 * value + (rest[0] - '0'), 10 * kGreatestExponent);
  }
  text = rest;
  return negative ? -value : value;
}

// A unit, and the trailing minus of ledgers.
bool ReadSuffix(std::string_view text, Number& number) {
  if (text.empty()) return true;
  if (!number.negative && text.ends_with('-')) {
    number.negative = true;
    text.remove_suffix(1);
  }
  return SetUnit(Trim(text), number);
}

bool ParseInfinity(std::string_view text, Number& number) {
  number.negative = !Take(text, "+") && TakeMinus(text);
  number.digits = "1";
  number.exponent = kInfiniteExponent;
  return text == "inf" || text == "Inf" || text == "Infinity" || text == "\u221E";
}

bool ParseFinite(std::string_view text, char decimal_mark, Number& number) {
  if (!TakePrefix(text, decimal_mark, number) || !TakeWholePart(text, decimal_mark, number)) {
    return false;
  }
  const std::size_t whole = number.digits.size();
  if (Take(text, {&decimal_mark, 1})) {
    number.has_mark = true;
    TakeDigits(text, number.digits);
  }
  if (number.digits.empty() || number.digits.size() > kGreatestExponent) return false;
  int scale = TakeExponent(text);
  if (!ReadSuffix(text, number)) return false;
  if (number.unit_kind == UnitKind::kPercent) scale -= 2;
  number.decimal_places = std::max(0, static_cast<int>(number.digits.size() - whole) - scale);

  const std::size_t zeros = std::min(number.digits.find_first_not_of('0'), number.digits.size());
  if (zeros > 0) number.digits.erase(0, zeros);
  while (number.digits.ends_with('0')) number.digits.pop_back();
  if (number.digits.empty()) return true;
  number.exponent = static_cast<int>(whole) - static_cast<int>(zeros) + scale;
  return std::abs(number.exponent) <= kGreatestExponent;
}

}  // namespace

bool ParseNumber(std::string_view text, char decimal_mark, Number& number) {
  number.digits.clear();
  number.exponent = number.decimal_places = 0;
  number.has_mark = false;
  number.unit_kind = UnitKind::kNone;
  number.unit = {};
  if (std::none_of(text.begin(), text.end(), IsDigit)) return ParseInfinity(text, number);
  if (!text.starts_with('(') || !text.ends_with(')'))
    return ParseFinite(text, decimal_mark, number);
  // Accountants put a negative amount in parentheses.
  if (!ParseFinite(Trim(text.substr(1, text.size() - 2)), decimal_mark, number)) return false;
  number.negative = !number.negative;
  return number.negative;
}

// The head is a sign, 13 bits of exponent and the first 15 digits; the tail is the other digits.
std::uint64_t PackNumber(const Number& number, std::string& tail) {
  constexpr std::uint64_t kZero = std::uint64_t{1} << 63;
  tail.clear();
  if (number.digits.empty()) return kZero;
  std::uint64_t size = 0;
  for (std::size_t i = 0; i < kHeadDigits; ++i) {
    size = 10 * size + (i < number.digits.size() ? number.digits[i] - '0' : 0);
  }
  size |= static_cast<std::uint64_t>(number.exponent + kInfiniteExponent) << kHeadDigitBits;
  if (number.digits.size() <= kHeadDigits) return number.negative ? kZero - size : kZero + size;
  tail.assign(number.digits, kHeadDigits);
  if (!number.negative) return kZero + size;
  // A tail can only add to a head, so step one below it and add the complement.
  for (char& digit : tail) digit = static_cast<char>('9' - digit + '0');
  tail += static_cast<char>('9' + 1);
  return kZero - size - 1;
}

}  // namespace invsort::table
