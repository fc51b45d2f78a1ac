#include "client/table/text/display.h"

#include <unicode/uchar.h>

#include <cstdint>

#include "absl/strings/str_format.h"
#include "client/table/text/utf8.h"

namespace invsort::table {
namespace {

constexpr std::size_t kLongestQuotation = 60;

// Line and paragraph separators, and the characters that reorder the text after them.
bool Rearranges(std::int32_t code) {
  return (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

std::size_t Width(std::int32_t code) {
  if (code < 0x300) return 1;
  if ((U_GET_GC_MASK(code) & (U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK)) != 0) return 0;
  const int width = u_getIntPropertyValue(code, UCHAR_EAST_ASIAN_WIDTH);
  return width == U_EA_WIDE || width == U_EA_FULLWIDTH ? 2 : 1;
}

// The bytes of the longest prefix that fits `width` cells, but at least one character's.
std::size_t Fit(std::string_view text, std::size_t width) {
  std::size_t at = 0;
  for (std::size_t used = 0; at < text.size();) {
    const Character next = FirstCharacter(text.substr(at));
    used += Width(next.code);
    if (used > width && at > 0) break;
    at += next.size;
  }
  return at;
}

void WrapLine(std::string_view line, std::size_t width, std::vector<std::string>& lines) {
  do {
    std::size_t end = Fit(line, width);
    std::size_t next = end;
    if (end < line.size()) {
      const std::size_t space = line.substr(0, end + 1).rfind(' ');
      if (space != std::string_view::npos && space > 0) {
        end = space;
        next = space + 1;
      }
    }
    lines.emplace_back(line.substr(0, end));
    line.remove_prefix(next);
  } while (!line.empty());
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string out;
  out.reserve(text.size());
  while (!text.empty()) {
    const auto [code, size] = FirstCharacter(text);
    if (code == '\n') {
      out += "\\n";
    } else if (code == '\r') {
      out += "\\r";
    } else if (code == '\t') {
      out += "\\t";
    } else if (code < ' ' || code == 0x7F) {
      for (const unsigned char byte : text.substr(0, size)) out += absl::StrFormat("\\x%02x", byte);
    } else if ((code >= 0x80 && code < 0xA0) || Rearranges(code)) {
      out += absl::StrFormat("\\u%04x", code);
    } else {
      out += text.substr(0, size);
    }
    text.remove_prefix(size);
  }
  return out;
}

std::string Quoted(std::string_view text) {
  const std::size_t end = Fit(text.substr(0, 8 * kLongestQuotation), kLongestQuotation);
  return '"' + Printable(text.substr(0, end)) + (end < text.size() ? "...\"" : "\"");
}

std::size_t DisplayWidth(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) {
    const Character next = FirstCharacter(text);
    width += Width(next.code);
    text.remove_prefix(next.size);
  }
  return width;
}

std::vector<std::string> Wrap(std::string_view text, std::size_t width) {
  std::vector<std::string> lines;
  while (true) {
    const std::size_t end = text.find('\n');
    std::string_view line = text.substr(0, end);
    if (line.ends_with('\r')) line.remove_suffix(1);
    WrapLine(Printable(line), width, lines);
    if (end == std::string_view::npos) return lines;
    text.remove_prefix(end + 1);
  }
}

std::string Counted(std::size_t count, std::string_view noun) {
  std::string text = std::to_string(count);
  for (std::size_t at = text.size(); at > 3; at -= 3) text.insert(at - 3, 1, ',');
  text.append(1, ' ').append(noun);
  if (count != 1) text += 's';
  return text;
}

}  // namespace invsort::table
