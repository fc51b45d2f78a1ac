// Reads a date, a time of day or both, in ISO 8601 and the usual regional spellings:
// 2024-03-01T09:30+01:00, 1/3/2024 9:30 PM, 01.03.24, March 1st, 2024, 1. März 2024, 2024年3月1日.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace invsort::table {

// How to read a date of three numbers, unless the first has four digits.
enum class DateOrder { kDayFirst, kMonthFirst, kYearFirst };

struct Date {
  // Since the year 0. A time with no zone counts as UTC, and a two-digit year as 1969 to 2068.
  std::int64_t seconds = 0;
  std::string_view fraction;  // The digits of the second after its decimal mark.
  bool has_day = false;       // False for a time of day alone.
  bool short_year = false;
  char separator = '\0';  // What stands between the numbers if their order matters, or else 0.
};

bool ParseDate(std::string_view text, DateOrder order, Date& date);

// Makes a head and a tail whose order is that of the dates.
std::uint64_t PackDate(const Date& date, std::string& tail);

}  // namespace invsort::table
