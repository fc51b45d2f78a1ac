#include "client/table/read/rows.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "client/table/read/json.h"
#include "client/table/text/display.h"
#include "client/table/text/message.h"
#include "client/table/text/names.h"

namespace invsort::table {
namespace {

constexpr std::size_t kMostColumns = 100'000;

absl::Status TooManyColumns(const Source& source, std::string_view row) {
  return BadInput(source.Where(row), ": a table may have at most ", Counted(kMostColumns, "column"),
                  ". For one item a line, give --format list.");
}

// An unnamed column is named by its number; a repeated name becomes name_2, name_3 and so on.
std::vector<std::string> NameColumns(std::string_view header, Dialect dialect, std::size_t count) {
  std::vector<std::string> names;
  std::string scratch;
  for (CellReader reader(header, dialect); names.size() < count;) {
    const std::string_view name = reader.more() ? Trim(reader.Next().Value(scratch)) : "";
    names.push_back(name.empty() ? Text(names.size() + 1) : std::string(name));
  }
  std::set<std::string> taken(names.begin(), names.end());
  std::map<std::string, std::size_t> uses;
  for (std::string& name : names) {
    std::size_t& number = uses[name];
    if (++number == 1) continue;
    while (!taken.insert(Text(name, "_", number)).second) ++number;
    name = Text(name, "_", number);
  }
  return names;
}

absl::Status CheckRow(const Source& source, const RowShape& row, std::size_t header_cells,
                      const ReadOptions& options) {
  if (row.malformed) {
    return BadInput(source.Where(row.text), ": a quotation mark opens a cell and is not closed ",
                    "before a delimiter. Close it, and double each mark inside the cell.");
  }
  if (row.text.size() > options.max_line_bytes) {
    return source.RowTooLong(row.text, options.max_line_bytes);
  }
  if (row.extent > kMostColumns) return TooManyColumns(source, row.text);
  if (header_cells > 0 && row.extent > header_cells) {
    return BadInput(source.Where(row.text), ": the row has ", row.extent, " cells, and the header ",
                    header_cells, ". Quote each cell that holds the delimiter, or give ",
                    "--delimiter, --header-line or --format list.");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Layout> FindDelimitedRows(const Source& source, std::string_view text,
                                         Dialect dialect, const ReadOptions& options) {
  Layout layout;
  layout.format = dialect.delimiter == '\t' ? Format::kTsv : Format::kCsv;
  layout.delimiter = dialect.delimiter;
  layout.quoting = dialect.quoting;
  RowShape header;
  std::size_t extent = 0;
  std::vector<std::string_view> short_rows;
  while (!text.empty()) {
    const RowShape row = TakeRow(text, dialect);
    if (row.extent == 0) continue;
    if (absl::Status fault = CheckRow(source, row, header.cells, options); !fault.ok())
      return fault;
    extent = std::max(extent, row.extent);
    if (header.cells == 0 && !options.no_header) {
      header = row;
      continue;
    }
    if (row.cells < header.extent) short_rows.push_back(row.text);
    layout.rows.push_back(row.text);
  }
  if (!short_rows.empty()) {
    layout.notices.push_back(Text(source.Where(short_rows[0]), " has fewer cells than the header (",
                                  Counted(short_rows.size(), "such row"),
                                  " in all). The rest count as empty."));
  }
  layout.header = header.text;
  layout.columns = NameColumns(header.text, dialect, extent);
  return layout;
}

absl::StatusOr<Layout> FindListRows(const Source& source, std::string_view text,
                                    const ReadOptions& options) {
  Layout layout;
  layout.columns.emplace_back(kListColumn);
  while (!text.empty()) {
    const std::string_view line = TakeLine(text);
    if (line.size() > options.max_line_bytes)
      return source.RowTooLong(line, options.max_line_bytes);
    if (!Trim(line).empty()) layout.rows.push_back(line);
  }
  return layout;
}

absl::StatusOr<Layout> FindJsonRows(const Source& source, std::string_view text,
                                    const ReadOptions& options) {
  absl::StatusOr<Layout> layout = FindListRows(source, text, options);
  if (!layout.ok()) return layout;
  layout->format = Format::kJsonLines;
  std::vector<std::string>& columns = layout->columns;
  columns.clear();
  std::set<std::string, std::less<>> known;
  std::vector<JsonMember> members;
  std::string scratch;
  for (const std::string_view line : layout->rows) {
    if (!SplitJsonObject(Trim(line), members)) {
      return BadInput(source.Where(line), ": ", Quoted(line), " is not a JSON object. JSON Lines ",
                      "has one whole object a line; jq -c '.[]' makes that from an array.");
    }
    for (std::size_t i = 0; i < members.size(); ++i) {
      const std::string_view name = JsonText(members[i].name, scratch);
      if ((i < columns.size() && columns[i] == name) || known.contains(name)) continue;
      if (columns.size() == kMostColumns) return TooManyColumns(source, line);
      known.emplace(name);
      columns.emplace_back(name);
    }
  }
  return layout;
}

}  // namespace invsort::table
