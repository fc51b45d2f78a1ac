#include "client/table/read/sniff.h"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "client/table/read/cells.h"
#include "client/table/text/names.h"

namespace invsort::table {
namespace {

constexpr std::size_t kSampleRows = 200;
constexpr std::size_t kSampleBytes = 1 << 20;
constexpr std::size_t kSampleCells = 4096;

struct Row {
  RowShape shape;
  std::vector<std::string> cells;  // Trimmed.
  bool after_gap = false;          // An empty row stands before it.
  bool prose = false;              // A space follows each delimiter.
};

using Sample = std::vector<Row>;

Row Describe(const RowShape& shape, Dialect dialect, bool after_gap) {
  Row row{shape, {}, after_gap, shape.cells > 1};
  std::string scratch;
  for (CellReader reader(shape.text, dialect); reader.more() && row.cells.size() < kSampleCells;) {
    const RawCell cell = reader.Next();
    row.prose = row.prose && (row.cells.empty() || cell.text.starts_with(' '));
    row.cells.emplace_back(Trim(cell.Value(scratch)));
  }
  return row;
}

Sample TakeSample(std::string_view text, Dialect dialect) {
  Sample sample;
  const std::size_t size = text.size();
  bool gap = false;
  while (!text.empty() && sample.size() < kSampleRows &&
         (sample.size() < 3 || size - text.size() < kSampleBytes)) {
    const RowShape shape = TakeRow(text, dialect);
    if (shape.extent > 0) sample.push_back(Describe(shape, dialect, gap));
    gap = shape.extent == 0;
  }
  return sample;
}

// The commonest value of a measure, the greater on a tie. Rows of one cell count only if they are
// nearly all, since a small table may have more lines of title than of data.
std::size_t Usual(const Sample& sample, std::size_t RowShape::* measure) {
  std::map<std::size_t, std::size_t> counts;
  for (const Row& row : sample) ++counts[row.shape.*measure];
  std::size_t usual = 1;
  std::size_t most = 0;
  for (const auto& [value, count] : counts) {
    if (value > 1 && count >= most) std::tie(usual, most) = std::tie(value, count);
  }
  const auto is_wide = [&](const Row& row) { return row.shape.*measure > 1; };
  const bool ends_wide = sample.size() >= 2 && std::all_of(sample.end() - 2, sample.end(), is_wide);
  return 2 * counts[1] <= sample.size() || (ends_wide && sample.size() < 30) ? usual : 1;
}

bool IsFigure(const std::string& cell) {
  const auto digits =
      std::count_if(cell.begin(), cell.end(), [](char c) { return c >= '0' && c <= '9'; });
  const auto letters = std::count_if(cell.begin(), cell.end(),
                                     [](char c) { return (c | ' ') >= 'a' && (c | ' ') <= 'z'; });
  return digits > 2 * letters;
}

bool HasFigure(const Row& row) { return std::any_of(row.cells.begin(), row.cells.end(), IsFigure); }

bool IsAllFigures(const Row& row) {
  return std::all_of(row.cells.begin(), row.cells.end(), IsFigure);
}

bool IsAllWords(const Row& row) {
  const auto end = row.cells.begin() + std::min(row.shape.extent, row.cells.size());
  return !HasFigure(row) && std::none_of(row.cells.begin(), end, IsMissing);
}

// Whether a row that is as wide as the data is a title all the same, such as "Weather, 2012".
bool IsWideTitle(const Sample& sample, std::size_t at, std::size_t extent) {
  if (at + 2 >= sample.size()) return false;
  const Row& row = sample[at];
  const Row& next = sample[at + 1];
  if (next.shape.extent < extent) return next.shape.cells == 1 && row.prose;
  if (!IsAllWords(next) || !HasFigure(sample[at + 2])) return false;
  return HasFigure(row) || (row.prose && !next.prose) || row.shape.text.starts_with('#') ||
         (next.after_gap && !sample[at + 2].after_gap);
}

std::size_t HeaderByShape(const Sample& sample) {
  const std::size_t extent = Usual(sample, &RowShape::extent);
  for (std::size_t at = 0; at < sample.size(); ++at) {
    const Row& row = sample[at];
    if (row.shape.extent < extent || IsWideTitle(sample, at, extent)) continue;
    if (at == 0 || row.after_gap || !HasFigure(row)) return at;
    // Figures right under a row of words are data, though the words are too few.
    const Row& above = sample[at - 1];
    const bool short_header = above.shape.extent > 1 && !above.prose && !HasFigure(above);
    return short_header ? at - 1 : at;
  }
  return 0;
}

bool HasAll(const Row& row, std::span<const std::string> wanted) {
  return !wanted.empty() && std::all_of(wanted.begin(), wanted.end(), [&](const std::string& name) {
    return !FindName(row.cells, name).empty();
  });
}

// A row further down must not be data that happens to hold the name, as with --class Seattle.
std::optional<std::size_t> HeaderByNames(const Sample& sample, std::size_t by_shape,
                                         std::span<const std::string> wanted) {
  for (std::size_t at = by_shape + 1; at-- > 0;) {
    if (HasAll(sample[at], wanted)) return at;
  }
  const auto holds = [&](const Row& row) { return HasAll(row, wanted); };
  const auto found = std::find_if(sample.begin(), sample.end(), holds);
  if (found == sample.end() || found + 1 == sample.end() || HasFigure(*found) ||
      std::any_of(found + 1, sample.end(), holds)) {
    return std::nullopt;
  }
  return found - sample.begin();
}

struct Candidate {
  Sniffed sniffed;
  std::size_t evenness = 0;
};

Candidate Try(std::string_view text, char delimiter, bool header_is_first,
              std::span<const std::string> wanted) {
  Candidate candidate{{delimiter, text}};
  const Sample sample = TakeSample(text, {delimiter, true});
  if (sample.empty()) return candidate;
  std::size_t header = header_is_first ? 0 : HeaderByShape(sample);
  if (!header_is_first) header = HeaderByNames(sample, header, wanted).value_or(header);

  const std::size_t cells = Usual(sample, &RowShape::cells);
  std::size_t even = 0;
  std::size_t prose = 0;
  std::size_t unbroken = 0;
  for (std::size_t at = header; at < sample.size(); ++at) {
    const RowShape& shape = sample[at].shape;
    even += cells > 1 && shape.cells == cells && !shape.malformed ? 1 : 0;
    prose += sample[at].prose ? 1 : 0;
    unbroken += shape.cells > 1 && unbroken == at - header ? 1 : 0;
  }
  const std::size_t rows = sample.size() - header;
  candidate.evenness = cells > 1 && sample[header].shape.cells > 1 ? even + unbroken : 0;
  candidate.sniffed.table = text.substr(sample[header].shape.text.data() - text.data());
  candidate.sniffed.has_wanted = HasAll(sample[header], wanted);
  candidate.sniffed.regular = rows > 1 && 10 * even >= 9 * rows;
  candidate.sniffed.reads_as_list =
      2 * prose > rows || header >= rows || IsAllFigures(sample[header]);
  return candidate;
}

}  // namespace

Sniffed Sniff(std::string_view text, std::string_view delimiters, bool header_is_first,
              std::span<const std::string> wanted_columns) {
  std::optional<Candidate> best;
  for (const char delimiter : delimiters) {
    const Candidate next = Try(text, delimiter, header_is_first, wanted_columns);
    if (!best || std::tie(next.sniffed.has_wanted, next.evenness) >
                     std::tie(best->sniffed.has_wanted, best->evenness)) {
      best = next;
    }
  }
  return best->sniffed;
}

}  // namespace invsort::table
