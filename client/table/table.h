// A file of rows: CSV, TSV, JSON Lines, or a plain list with one item a line.
//
// A Table owns the file's text, decoded to UTF-8, and finds a row's cells when they are asked for,
// so it takes little more memory than the file. It never changes, and any thread may read it.
// Errors and notices, here and in the rest of this folder, are whole sentences for the user, and
// are safe to print on a terminal.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace invsort::table {

// Counts rows from 0, leaving out the header, the lines above it and empty rows.
using RowId = std::uint32_t;

enum class Format { kCsv, kTsv, kJsonLines, kList };

// Each field is a flag of the command, as typed. An empty one is worked out from the file.
struct ReadOptions {
  std::string format;           // --format csv|tsv|jsonl|list
  std::string delimiter;        // --delimiter: one character, or tab, comma, semicolon or pipe
  std::string encoding;         // --encoding, such as windows-1250
  std::size_t header_line = 0;  // --header-line, from 1
  bool no_header = false;       // --no-header: the columns are named 1, 2, ...
  std::size_t max_line_bytes = 16 * 1024 * 1024;  // --max-line-bytes: the longest row
  // The columns that the user named (--by, --class). They help to find the header.
  std::vector<std::string> wanted_columns;
};

// Where the parts of a file lie. The views point into its decoded text.
struct Layout {
  Format format = Format::kList;
  char delimiter = ',';
  bool quoting = true;  // False for a TSV file whose quotation marks are ordinary characters.
  std::string_view line_end = "\n";
  std::string_view header;  // Empty if the file has none.
  std::vector<std::string> columns;
  std::vector<std::string_view> rows;
  std::vector<std::string> notices;
};

class Table {
 public:
  // Reads a file, or standard input if `path` is "-".
  static absl::StatusOr<Table> Read(const std::string& path, const ReadOptions& options);
  // `name` is what messages call the file. Its extension hints at the format.
  static absl::StatusOr<Table> Parse(std::string bytes, std::string_view name,
                                     const ReadOptions& options);

  const std::string& name() const { return name_; }
  // The whole file as UTF-8.
  std::string_view text() const { return *text_; }
  const Layout& layout() const { return layout_; }
  // All different, and trimmed unless they are JSON names. A plain list has one column, "item".
  const std::vector<std::string>& columns() const { return layout_.columns; }
  std::size_t row_count() const { return layout_.rows.size(); }
  // What the reader assumed or left out.
  const std::vector<std::string>& notices() const { return layout_.notices; }

  // Ignores stray spaces and letter case. The error suggests near names.
  absl::StatusOr<std::size_t> FindColumn(std::string_view column) const;

  // A cell without its quoting; empty if the row is too short. The view lasts until `scratch`
  // changes. A JSON null is empty, and any other value that is not a string is its JSON text.
  std::string_view Cell(RowId row, std::size_t column, std::string& scratch) const;
  // One for each column.
  std::vector<std::string> Cells(RowId row) const;
  // Appends the row as a JSON object of strings keyed by the header, on one line.
  void AppendJson(RowId row, std::string& out) const;
  // The line on which a row starts, and the same as in "weather.csv, line 12". Both count lines,
  // so keep them for messages.
  std::size_t LineNumber(RowId row) const;
  std::string Where(RowId row) const;

 private:
  Table() = default;

  std::string name_;
  std::unique_ptr<const std::string> text_;  // On the heap, so that a move keeps the views valid.
  Layout layout_;
};

}  // namespace invsort::table
