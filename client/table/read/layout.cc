#include "client/table/read/layout.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/table/read/json.h"
#include "client/table/read/rows.h"
#include "client/table/read/sniff.h"
#include "client/table/text/display.h"
#include "client/table/text/message.h"
#include "client/table/text/names.h"

namespace invsort::table {
namespace {

// A comma is the likeliest to stand inside cells, so it loses a tie with a tab or a semicolon.
constexpr std::string_view kDelimiters = "\t;,|";

std::optional<Format> FormatNamed(std::string_view name) {
  const std::string word = Fold(name);
  if (word == "csv") return Format::kCsv;
  if (word == "tsv" || word == "tab") return Format::kTsv;
  if (word == "jsonl" || word == "ndjson" || word == "json") return Format::kJsonLines;
  if (word == "list") return Format::kList;
  return std::nullopt;
}

std::optional<char> DelimiterNamed(std::string_view name) {
  constexpr std::pair<std::string_view, char> kNames[] = {
      {"tab", '\t'}, {"\\t", '\t'}, {"comma", ','}, {"semicolon", ';'}, {"pipe", '|'}};
  for (const auto& [word, delimiter] : kNames) {
    if (name == word) return delimiter;
  }
  const bool fits =
      name.size() == 1 && absl::ascii_isascii(name[0]) && name[0] != '"' && !IsLineEnd(name[0]);
  return fits ? std::optional(name[0]) : std::nullopt;
}

std::string_view FirstLine(std::string_view text) {
  std::string_view line;
  while (!text.empty() && line.empty()) line = Trim(TakeLine(text));
  return line;
}

// Text that was copied from a chat or a web page may still have its code fence around it.
void TakeFences(std::string_view& text) {
  std::string_view inside = Trim(text);
  if (!TakeLine(inside).starts_with("```")) return;
  if (inside.ends_with("\n```")) text = inside.substr(0, inside.size() - 3);
}

// Takes off the first line if it is Excel's `sep=;`.
std::optional<char> TakeDelimiterHint(std::string_view& text) {
  std::string_view rest = text;
  std::string_view line = TakeLine(rest);
  if (line.size() == 7 && line.starts_with('"') && line.ends_with('"')) line = line.substr(1, 5);
  if (line.size() != 5 || Fold(line.substr(0, 4)) != "sep=") return std::nullopt;
  const std::optional<char> delimiter = DelimiterNamed(line.substr(4));
  if (delimiter) text = rest;
  return delimiter;
}

bool LooksLikeJson(std::string_view text) {
  const std::string_view line = FirstLine(text);
  std::vector<JsonMember> members;
  return line == "[" || line.starts_with("[{\"") || line.starts_with("{\"") ||
         SplitJsonObject(line, members);
}

bool LooksLikeTable(const Sniffed& sniffed, const ReadOptions& options) {
  if (sniffed.has_wanted) return true;
  const auto& wanted = options.wanted_columns;
  if (wanted.empty()) return sniffed.regular && !sniffed.reads_as_list;
  const bool wants_items = std::all_of(wanted.begin(), wanted.end(),
                                       [](const auto& name) { return Fold(name) == kListColumn; });
  return !wants_items && sniffed.regular;
}

// Many TSV files quote nothing, and then a cell may well begin with a quotation mark.
absl::StatusOr<Layout> FindTableRows(const Source& source, const Sniffed& sniffed,
                                     const ReadOptions& options) {
  auto layout = FindDelimitedRows(source, sniffed.table, {sniffed.delimiter, true}, options);
  if (layout.ok() || sniffed.delimiter != '\t') return layout;
  auto unquoted = FindDelimitedRows(source, sniffed.table, {'\t', false}, options);
  const bool even = unquoted.ok() && unquoted->columns.size() > 1 && unquoted->notices.empty();
  return even ? std::move(unquoted) : std::move(layout);
}

// Reads a table, or a plain list if no `format` is known and the text is no table.
absl::StatusOr<Layout> FindTableOrList(const Source& source, std::string_view text,
                                       std::optional<Format> format, std::optional<char> delimiter,
                                       const ReadOptions& options) {
  if (const std::optional<char> hint = TakeDelimiterHint(text); !delimiter) delimiter = hint;
  const std::string candidates(delimiter ? std::string_view(&*delimiter, 1) : kDelimiters);
  Sniffed sniffed =
      Sniff(text, candidates, options.header_line > 0 || options.no_header, options.wanted_columns);
  const bool is_table = format || delimiter || options.header_line > 0 ||
                        (options.no_header ? sniffed.regular : LooksLikeTable(sniffed, options));
  if (!is_table) {
    auto layout = FindListRows(source, text, options);
    if (layout.ok() && text.find_first_of(kDelimiters) != std::string_view::npos) {
      layout->notices.push_back(Text(source.name, " is read as a plain list, one item a line. ",
                                     "If it is a table, give --format csv."));
    }
    return layout;
  }
  // Nothing splits a single column, so let it keep the delimiter that its format implies.
  if (!delimiter && format != Format::kTsv && text.find('\t') == std::string_view::npos &&
      sniffed.delimiter == '\t') {
    sniffed.delimiter = ',';
    auto layout = FindTableRows(source, sniffed, options);
    if (layout.ok() && layout->columns.size() == 1) return layout;
    sniffed.delimiter = '\t';
  }
  return FindTableRows(source, sniffed, options);
}

// Says where the header was taken to be, unless only empty rows or a hint stand above it.
void NoteTitle(const Source& source, Layout& layout) {
  std::string_view above = source.text.substr(0, layout.header.data() - source.text.data());
  TakeDelimiterHint(above);
  while (!above.empty()) {
    if (TakeRow(above, {layout.delimiter, true}).extent == 0) continue;
    layout.notices.insert(layout.notices.begin(),
                          Text(source.Where(layout.header), " is taken as the header, and what ",
                               "stands above it is left out. --header-line overrides that."));
    return;
  }
}

// A spreadsheet's last row may be a sum. It may also be an item of that name, so it stays.
void NoteTotal(const Source& source, Layout& layout) {
  const std::string_view last = layout.rows.back();
  const std::string word = Fold(CellReader(last, {layout.delimiter, layout.quoting}).Next().text);
  if (word != "total" && word != "totals" && word != "grand total" && word != "sum") return;
  layout.notices.push_back(Text(source.Where(last), " looks like a total, and is sorted as an ",
                                "item. If it is not one, delete it."));
}

// With no column named, nothing else would show that an item or a title was taken for the header.
void NoteColumns(const Source& source, Layout& layout) {
  if (layout.rows.empty() || (HasDigit(layout.rows[0]) && !HasDigit(layout.header))) return;
  layout.notices.push_back(Text(source.name, " has the header ", Quoted(layout.header),
                                ". If that is an item, give --no-header; if it is a title, give "
                                "--header-line."));
}

absl::StatusOr<Layout> FindRows(const Source& source, const ReadOptions& options) {
  std::optional<Format> format = FormatNamed(options.format);
  if (!format && !options.format.empty()) {
    return BadInput("--format is csv, tsv, jsonl or list, not ", Quoted(options.format), ".");
  }
  std::optional<char> delimiter = DelimiterNamed(options.delimiter);
  if (!delimiter && !options.delimiter.empty()) {
    return BadInput("--delimiter is one ASCII character, or tab, comma, semicolon or pipe, not ",
                    Quoted(options.delimiter), ".");
  }
  if (!delimiter && format == Format::kTsv) delimiter = '\t';

  std::string_view text = source.text;
  for (std::size_t line = 1; line < options.header_line && !text.empty(); ++line) TakeLine(text);
  if (options.header_line > 0 && text.empty()) {
    return BadInput(source.name, " has no line ", options.header_line, "; check --header-line.");
  }
  if (format != Format::kList) TakeFences(text);
  if (!format && !delimiter) {
    const std::size_t dot = source.name.rfind('.');
    if (dot != std::string_view::npos) format = FormatNamed(source.name.substr(dot + 1));
    if (!format && LooksLikeJson(text)) format = Format::kJsonLines;
  }
  if (format == Format::kJsonLines) return FindJsonRows(source, text, options);
  if (format == Format::kList) return FindListRows(source, text, options);
  return FindTableOrList(source, text, format, delimiter, options);
}

}  // namespace

absl::StatusOr<Layout> FindLayout(const Source& source, const ReadOptions& options) {
  absl::StatusOr<Layout> layout = FindRows(source, options);
  if (!layout.ok()) return layout;
  if (!layout->header.empty() && options.header_line == 0) NoteTitle(source, *layout);
  if (!layout->header.empty() && !layout->rows.empty()) NoteTotal(source, *layout);
  if (!layout->header.empty() && options.header_line == 0 && options.wanted_columns.empty()) {
    NoteColumns(source, *layout);
  }
  const std::string_view first =
      layout->header.empty() && !layout->rows.empty() ? layout->rows[0] : layout->header;
  if (!first.empty() &&
      source.text.substr(first.data() + first.size() - source.text.data()).starts_with("\r\n")) {
    layout->line_end = "\r\n";
  }
  return layout;
}

}  // namespace invsort::table
