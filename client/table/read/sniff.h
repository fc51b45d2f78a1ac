// Finds a delimited file's delimiter and header from its first rows.
//
// The delimiter is the one that splits the most rows evenly. The header is the first row as wide
// as the data, so titles and notes above it are passed over. Where the user named columns, a row
// that holds those names outweighs both rules.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace invsort::table {

struct Sniffed {
  char delimiter = ',';
  std::string_view table;   // The text from the header on.
  bool has_wanted = false;  // The header has every column that the user named.
  bool regular = false;     // Nearly all rows from the header on have the same several cells.
  // Most rows have a space after each delimiter, or the header is all figures, or it is far down.
  bool reads_as_list = false;
};

// `delimiters` are the candidates, of which the earlier wins a tie; a single column gets the first.
// If `header_is_first`, only the delimiter is in question.
Sniffed Sniff(std::string_view text, std::string_view delimiters, bool header_is_first,
              std::span<const std::string> wanted_columns);

}  // namespace invsort::table
