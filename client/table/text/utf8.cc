#include "client/table/text/utf8.h"

#include <unicode/utf8.h>

#include <algorithm>
#include <cstring>

namespace invsort::table {

Character FirstCharacter(std::string_view text) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  const auto length = static_cast<std::int32_t>(std::min<std::size_t>(text.size(), U8_MAX_LENGTH));
  std::int32_t size = 0;
  UChar32 code = 0;
  U8_NEXT(bytes, size, length, code);  // NOLINT(bugprone-inc-dec-in-conditions): ICU's macro
  return {code, static_cast<std::size_t>(size)};
}

Character LastCharacter(std::string_view text) {
  std::size_t size = 1;
  while (size < text.size() && size < U8_MAX_LENGTH && U8_IS_TRAIL(text[text.size() - size]))
    ++size;
  const Character last = FirstCharacter(text.substr(text.size() - size));
  return last.size == size ? last : Character{};
}

std::size_t ValidUtf8Prefix(std::string_view text) {
  constexpr std::uint64_t kHighBits = 0x8080808080808080;
  std::size_t at = 0;
  while (at < text.size()) {
    std::uint64_t word = kHighBits;
    if (text.size() - at >= sizeof word) std::memcpy(&word, text.data() + at, sizeof word);
    if ((word & kHighBits) == 0) {
      at += sizeof word;
      continue;
    }
    const Character next = FirstCharacter(text.substr(at));
    if (next.code < 0) break;
    at += next.size;
  }
  return at;
}

}  // namespace invsort::table
