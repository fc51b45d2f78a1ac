#include "client/table/values/date_words.h"

#include <unicode/dtfmtsym.h>
#include <unicode/locid.h>

#include <span>
#include <string>
#include <unordered_map>

#include "client/table/text/names.h"

namespace invsort::table {
namespace {

using Symbols = icu::DateFormatSymbols;
using Words = std::unordered_map<std::string, int>;

void Add(const icu::UnicodeString& word, int month, Words& words) {
  std::string text;
  word.toUTF8String(text);
  if (text.ends_with('.')) text.pop_back();
  // Where a word is both, as "mar" is in Spanish, the month wins.
  int& meaning = words[Fold(text)];
  if (meaning == 0) meaning = month;
}

void AddLanguage(const char* language, Words& words) {
  UErrorCode error = U_ZERO_ERROR;
  const Symbols symbols(icu::Locale(language), error);
  if (U_FAILURE(error)) return;
  for (const auto context : {Symbols::FORMAT, Symbols::STANDALONE}) {
    for (const auto width : {Symbols::WIDE, Symbols::ABBREVIATED}) {
      int count = 0;
      const icu::UnicodeString* names = symbols.getMonths(count, context, width);
      int month = 0;
      for (const auto& name : std::span(names, count)) Add(name, ++month, words);
      names = symbols.getWeekdays(count, context, width);
      for (const auto& name : std::span(names, count)) Add(name, 0, words);
    }
  }
}

Words AllWords() {
  Words words = {{"sept", 9}, {"mrz", 3}};
  for (const char* filler : {"st", "nd", "rd", "th", "er", "of", "at", "de", "um", "à", "t", "г",
                             "年", "月", "日", "년", "월", "일"}) {
    words.emplace(filler, 0);
  }
  for (const char* language : {"en", "de", "fr", "es", "it", "pt", "nl", "sv", "da", "pl", "ru"}) {
    AddLanguage(language, words);
  }
  return words;
}

}  // namespace

std::optional<int> MonthOfWord(std::string_view word) {
  if (word == "T") return 0;  // So that ISO 8601 never loads the languages.
  static const Words words = AllWords();
  const auto found = words.find(Fold(word));
  return found == words.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace invsort::table
