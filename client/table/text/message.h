// Builds messages. Debian's Abseil has a string_view of its own, so its StrCat refuses ours.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace invsort::table {

inline void AppendPart(std::string& text, std::string_view part) { text += part; }
inline void AppendPart(std::string& text, std::size_t number) { text += std::to_string(number); }

template <typename... Parts>
std::string Text(const Parts&... parts) {
  std::string text;
  (AppendPart(text, parts), ...);
  return text;
}

// A fault in the user's file or flags.
template <typename... Parts>
absl::Status BadInput(const Parts&... parts) {
  return absl::InvalidArgumentError(Text(parts...));
}

}  // namespace invsort::table
