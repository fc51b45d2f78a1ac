// Steps through UTF-8.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace invsort::table {

struct Character {
  std::int32_t code = -1;  // Negative: the bytes are not valid UTF-8.
  std::size_t size = 1;
};

// `text` is not empty.
Character FirstCharacter(std::string_view text);
Character LastCharacter(std::string_view text);

// The length of the longest prefix that is valid.
std::size_t ValidUtf8Prefix(std::string_view text);

}  // namespace invsort::table
