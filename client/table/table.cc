#include "client/table/table.h"

#include <algorithm>
#include <limits>
#include <new>
#include <utility>

#include "client/table/read/cells.h"
#include "client/table/read/encoding.h"
#include "client/table/read/json.h"
#include "client/table/read/layout.h"
#include "client/table/read/rows.h"
#include "client/table/text/display.h"
#include "client/table/text/message.h"
#include "client/table/text/names.h"

namespace invsort::table {
namespace {

// As in most JSON readers, the last of two members with one name counts.
std::string_view JsonCell(std::string_view row, std::string_view column, std::string& scratch) {
  thread_local std::vector<JsonMember> members;
  SplitJsonObject(Trim(row), members);
  for (std::size_t i = members.size(); i-- > 0;) {
    if (JsonText(members[i].name, scratch) == column) return JsonText(members[i].value, scratch);
  }
  return {};
}

std::vector<std::string> JsonCells(std::string_view row, const std::vector<std::string>& columns) {
  std::vector<std::string> cells(columns.size());
  std::vector<JsonMember> members;
  SplitJsonObject(Trim(row), members);
  std::string scratch;
  for (std::size_t i = 0; i < members.size(); ++i) {
    const std::string_view name = JsonText(members[i].name, scratch);
    const bool in_place = i < columns.size() && columns[i] == name;
    const std::size_t column =
        in_place ? i : std::find(columns.begin(), columns.end(), name) - columns.begin();
    cells[column] = JsonText(members[i].value, scratch);
  }
  return cells;
}

}  // namespace

absl::StatusOr<Table> Table::Read(const std::string& path, const ReadOptions& options) {
  const std::string name = path == "-" ? "standard input" : Printable(path);
  try {
    absl::StatusOr<std::string> bytes = ReadBytes(path, name, options.max_line_bytes);
    if (!bytes.ok()) return bytes.status();
    return Parse(*std::move(bytes), name, options);
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError(Text(name, " does not fit in memory."));
  }
}

absl::StatusOr<Table> Table::Parse(std::string bytes, std::string_view name,
                                   const ReadOptions& options) {
  Table table;
  table.name_ = Printable(name);
  std::vector<std::string> notices;
  auto text = DecodeToUtf8(std::move(bytes), table.name_, options.encoding, notices);
  if (!text.ok()) return text.status();
  table.text_ = std::make_unique<const std::string>(*std::move(text));
  absl::StatusOr<Layout> layout = FindLayout({table.name_, *table.text_}, options);
  if (!layout.ok()) return layout.status();
  if (layout->rows.size() > std::numeric_limits<RowId>::max()) {
    return BadInput(table.name_, " has more rows than can be sorted.");
  }
  table.layout_ = *std::move(layout);
  table.layout_.notices.insert(table.layout_.notices.begin(), notices.begin(), notices.end());
  return table;
}

absl::StatusOr<std::size_t> Table::FindColumn(std::string_view column) const {
  const std::vector<std::size_t> found = FindName(columns(), column);
  if (found.size() == 1) return found[0];
  if (found.size() > 1) {
    return BadInput(name_, " has both ", Quoted(columns()[found[0]]), " and ",
                    Quoted(columns()[found[1]]), ". Spell the one you mean exactly.");
  }
  if (row_count() == 0 && layout_.header.empty()) {
    return BadInput(name_, " is empty, so it has no column ", Quoted(column), ".");
  }
  if (layout_.format == Format::kList) {
    return BadInput(name_, " has no column ", Quoted(column),
                    ": it is read as a plain list, whose ", "one column is ", Quoted(kListColumn),
                    ". If it is a table, give --format csv.");
  }
  return BadInput(name_, " has no column ", Quoted(column), Suggestion(columns(), column));
}

std::string_view Table::Cell(RowId row, std::size_t column, std::string& scratch) const {
  const std::string_view line = layout_.rows[row];
  if (layout_.format == Format::kList) return line;
  if (layout_.format == Format::kJsonLines) return JsonCell(line, columns()[column], scratch);
  CellReader reader(line, {layout_.delimiter, layout_.quoting});
  for (; column > 0 && reader.more(); --column) reader.Next();
  return reader.more() ? reader.Next().Value(scratch) : std::string_view();
}

std::vector<std::string> Table::Cells(RowId row) const {
  const std::string_view line = layout_.rows[row];
  if (layout_.format == Format::kList) return {std::string(line)};
  if (layout_.format == Format::kJsonLines) return JsonCells(line, columns());
  std::vector<std::string> cells(columns().size());
  std::string scratch;
  CellReader reader(line, {layout_.delimiter, layout_.quoting});
  for (std::string& cell : cells) {
    if (reader.more()) cell = reader.Next().Value(scratch);
  }
  return cells;
}

void Table::AppendJson(RowId row, std::string& out) const {
  const std::vector<std::string> cells = Cells(row);
  out += '{';
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (i > 0) out += ", ";
    AppendJsonString(columns()[i], out);
    out += ": ";
    AppendJsonString(cells[i], out);
  }
  out += '}';
}

std::string Table::Where(RowId row) const { return Source{name_, *text_}.Where(layout_.rows[row]); }

std::size_t Table::LineNumber(RowId row) const {
  return Source{name_, *text_}.LineNumber(layout_.rows[row]);
}

}  // namespace invsort::table
