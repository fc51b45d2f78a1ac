#include "client/table/writer.h"

#include <cerrno>
#include <cstring>
#include <string_view>

#include "client/table/read/cells.h"
#include "client/table/read/json.h"
#include "client/table/text/display.h"
#include "client/table/text/message.h"
#include "client/table/text/names.h"

namespace invsort::table {
namespace {

constexpr std::size_t kChunkBytes = 1 << 16;
// Sorted rows lie scattered in the text, so each is fetched this many rows before its turn.
constexpr std::size_t kLookAhead = 16;

std::string RankColumn(const Table& table) {
  std::string name = "rank";
  for (std::size_t n = 2; !FindName(table.columns(), name).empty(); ++n) name = Text("rank_", n);
  return name;
}

// The rank must land in its own column, though the row be short or end in spare delimiters.
std::string WithRankCell(const Layout& layout, std::string_view row, std::string_view rank) {
  CellReader reader(row, {layout.delimiter, layout.quoting});
  std::size_t cells = 0;
  for (; cells < layout.columns.size() && reader.more(); ++cells) reader.Next();
  const std::string_view quote = rank.find(layout.delimiter) == std::string_view::npos ? "" : "\"";
  return Text(reader.consumed(), std::string(layout.columns.size() - cells + 1, layout.delimiter),
              quote, rank, quote);
}

std::string WithRankMember(std::string_view row, std::string_view column, std::string_view rank) {
  const std::size_t close = row.rfind('}');
  std::string line(row.substr(0, close));
  if (Trim(line) != "{") line += ", ";
  AppendJsonString(column, line);
  line += ": ";
  AppendJsonString(rank, line);
  return line.append(row.substr(close));
}

std::string WithRank(const Layout& layout, std::string_view row, std::string_view column,
                     std::string_view rank) {
  if (layout.format == Format::kList) return Text(rank, "\t", row);
  if (layout.format == Format::kJsonLines) return WithRankMember(row, column, rank);
  return WithRankCell(layout, row, rank);
}

// Of all control characters, only a tab between two cells is left as it is.
void AppendForTerminal(std::string_view line, const Layout& layout, bool with_rank,
                       std::string& out) {
  std::size_t shown = 0;
  const auto show_to_tab = [&](std::size_t tab) {
    out.append(Printable(line.substr(shown, tab - shown))).append(1, '\t');
    shown = tab + 1;
  };
  if (layout.format == Format::kList && with_rank) show_to_tab(line.find('\t'));
  for (CellReader reader(line, {'\t', layout.quoting}); layout.format == Format::kTsv;) {
    reader.Next();
    if (!reader.more()) break;
    show_to_tab(reader.consumed().size());
  }
  out.append(Printable(line.substr(shown))).append(1, '\n');
}

absl::Status Flush(std::string& buffer, std::FILE* out) {
  if (std::fwrite(buffer.data(), 1, buffer.size(), out) == buffer.size() && std::fflush(out) == 0) {
    buffer.clear();
    return absl::OkStatus();
  }
  if (errno == EPIPE) return absl::CancelledError("The output was closed.");
  return absl::DataLossError(Text("Cannot write the sorted rows: ", std::strerror(errno), "."));
}

}  // namespace

absl::Status WriteRows(const Table& table, std::span<const RowId> rows, const WriteOptions& options,
                       std::FILE* out) {
  const Layout& layout = table.layout();
  const std::string column = RankColumn(table);
  std::string buffer;
  std::string ranked;
  const auto append = [&](std::string_view line, std::string_view rank) {
    if (options.with_ranks) line = ranked = WithRank(layout, line, column, rank);
    if (options.for_terminal) {
      AppendForTerminal(line, layout, options.with_ranks, buffer);
    } else {
      buffer.append(line).append(layout.line_end);
    }
  };
  if (!layout.header.empty()) append(layout.header, column);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (i + 2 * kLookAhead < rows.size()) {
      __builtin_prefetch(&layout.rows[rows[i + 2 * kLookAhead]]);
      __builtin_prefetch(layout.rows[rows[i + kLookAhead]].data());
    }
    append(layout.rows[rows[i]], i < options.ranks.size() ? options.ranks[i] : std::string_view());
    if (buffer.size() < kChunkBytes) continue;
    if (absl::Status status = Flush(buffer, out); !status.ok()) return status;
  }
  return Flush(buffer, out);
}

}  // namespace invsort::table
