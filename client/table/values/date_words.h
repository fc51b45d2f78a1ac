// The words that dates hold, in the larger European languages. Any thread may ask.
#pragma once

#include <optional>
#include <string_view>

namespace invsort::table {

// 1 to 12 for a month, in full or short; 0 for a word that adds nothing, such as a weekday, "of" or
// the "th" of 4th; and nothing for any other word.
std::optional<int> MonthOfWord(std::string_view word);

}  // namespace invsort::table
