// Makes users' text fit to show. Every function takes any bytes, valid UTF-8 or not.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace invsort::table {

// Replaces control characters, direction overrides and invalid bytes with escapes such as \n and
// \x1b, so that the text can neither move a terminal's cursor nor leave its line.
std::string Printable(std::string_view text);

// Printable, cut short if it is long, and in quotation marks: a value as a message cites it.
std::string Quoted(std::string_view text);

// The terminal cells that printable text takes.
std::size_t DisplayWidth(std::string_view text);

// Printable lines of at most `width` cells, broken at newlines and, where it can be, at spaces.
// There is at least one.
std::vector<std::string> Wrap(std::string_view text, std::size_t width);

// Such as "1 row" or "1,024 rows".
std::string Counted(std::size_t count, std::string_view noun);

}  // namespace invsort::table
