#include "client/table/keys.h"

#include <algorithm>
#include <deque>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/table/read/json.h"
#include "client/table/text/display.h"
#include "client/table/text/message.h"
#include "client/table/text/names.h"
#include "client/table/text/utf8.h"
#include "client/table/values/choice.h"
#include "client/table/values/readings.h"

namespace invsort::table {
namespace {

absl::Status CheckFlag(std::string_view flag, std::string_view value,
                       const std::vector<std::string>& choices) {
  if (value.empty() || std::find(choices.begin(), choices.end(), value) != choices.end()) {
    return absl::OkStatus();
  }
  return BadInput(flag, " cannot be ", Quoted(value), Suggestion(choices, value));
}

absl::Status CheckFlags(const KeyOptions& options) {
  absl::Status status =
      CheckFlag("--key-type", options.type,
                {"number", "date", "version", "duration", "text", "alphabetical"});
  status.Update(CheckFlag("--decimal-mark", options.decimal_mark, {"point", "comma"}));
  status.Update(CheckFlag("--date-order", options.date_order, {"dmy", "mdy", "ymd"}));
  return status;
}

// East Asian keyboards give full-width digits and signs, which lie at a fixed distance from ASCII.
std::string Narrow(std::string_view cell) {
  std::string narrow;
  while (!cell.empty()) {
    const auto [code, size] = FirstCharacter(cell);
    if (code >= 0xFF01 && code <= 0xFF5E) {
      narrow += static_cast<char>(code - 0xFEE0);
    } else {
      narrow += cell.substr(0, size);
    }
    cell.remove_prefix(size);
  }
  return narrow;
}

struct Gathered {
  Keys keys;  // So far without values.
  std::vector<std::string_view> cells;
  std::deque<std::string> copies;  // The cells that are not views of the table.
};

// `normalise` is for the cells that are not ASCII.
Gathered Gather(const Table& table, std::size_t column, const KeyOptions& options,
                bool (*is_missing)(std::string_view), std::string (*normalise)(std::string_view)) {
  Gathered gathered;
  std::set<std::string> named_missing;
  for (const std::string& text : options.missing) named_missing.insert(Fold(text));
  gathered.keys.rows.reserve(table.row_count());
  gathered.cells.reserve(table.row_count());
  std::string scratch;
  for (const RowId row : ItemsWithoutKeys(table).rows) {
    const std::string_view whole = table.Cell(row, column, scratch);
    std::string_view cell = Trim(whole);
    if (is_missing(cell) || (!named_missing.empty() && named_missing.contains(Fold(cell)))) {
      gathered.keys.missing.push_back(row);
      continue;
    }
    if (whole.data() == scratch.data()) cell = gathered.copies.emplace_back(cell);
    if (!std::all_of(cell.begin(), cell.end(), absl::ascii_isascii)) {
      std::string normal = normalise(cell);
      if (normal != cell) cell = gathered.copies.emplace_back(std::move(normal));
    }
    gathered.keys.rows.push_back(row);
    gathered.cells.push_back(cell);
  }
  return gathered;
}

// As text, {"score": 10} would come before {"score": 9}.
absl::Status RefuseJsonObjects(const Table& table, std::string_view name, Cells cells) {
  if (!IsJson(table.layout().format) || cells.empty() || !cells[0].starts_with('{')) {
    return absl::OkStatus();
  }
  std::vector<JsonMember> members;
  if (ScanJson(cells[0]).valid) SplitJson(cells[0], members);
  if (members.empty()) return absl::OkStatus();
  std::string scratch;
  return BadInput("The column ", Quoted(name), " of ", table.name(), " holds objects. Name a ",
                  "member, such as ", Quoted(Text(name, ".", JsonText(members[0].name, scratch))),
                  ", or give --key-type text.");
}

absl::StatusOr<Keys> ReadColumn(const Table& table, std::size_t column, const KeyOptions& options) {
  const std::string& name = table.ColumnName(column);
  std::vector<std::string> notices;
  if (options.type != "text" && options.type != "alphabetical") {
    auto [keys, cells, copies] = Gather(table, column, options, IsPlaceholder, Narrow);
    if (absl::Status status = RefuseJsonObjects(table, name, cells); !status.ok()) return status;
    if (cells.empty() && !options.type.empty()) return std::move(keys);
    if (!cells.empty()) {
      auto values = ReadAsValues({table, name, keys.rows, cells}, options, notices);
      if (!values.ok()) return values.status();
      if (values->has_value()) {
        keys.values = std::move((*values)->keys);
        keys.reading = (*values)->reading;
        keys.notices = std::move(notices);
        return std::move(keys);
      }
    }
  }
  auto [keys, cells, copies] = Gather(table, column, options, IsMissing, Compose);
  const bool alphabetical = options.type == "alphabetical";
  absl::StatusOr<PackedKeys> values = alphabetical ? ReadAlphabetically(cells) : ReadText(cells);
  if (!values.ok()) return values.status();
  keys.values = *std::move(values);
  keys.notices = {Text("Ordering ", Quoted(name), " as text, ",
                       alphabetical ? "alphabetically." : "by character code.")};
  keys.notices.insert(keys.notices.end(), notices.begin(), notices.end());
  return std::move(keys);
}

}  // namespace

void PackedKeys::Add(std::uint64_t head, std::string_view tail) {
  if (!tail.empty() || !tails_.empty()) {
    tail_ends_.resize(heads_.size());
    tails_ += tail;
    tail_ends_.push_back(tails_.size());
  }
  heads_.push_back(head);
}

void PackedKeys::CompareAll(std::span<const std::uint32_t> left,
                            std::span<const std::uint32_t> right,
                            std::vector<std::int8_t>& signs) const {
  constexpr std::size_t kAhead = 32;
  signs.resize(left.size());
  std::int8_t* const out = signs.data();
  for (std::size_t i = 0; i < left.size(); ++i) {
    if (i + kAhead < left.size()) {
      __builtin_prefetch(&heads_[left[i + kAhead]]);
      __builtin_prefetch(&heads_[right[i + kAhead]]);
    }
    // Arithmetic, not a branch: the signs are as good as random.
    const int order = Compare(left[i], right[i]);
    out[i] = static_cast<std::int8_t>(int{order > 0} - int{order < 0});
  }
}

std::string_view PackedKeys::Tail(std::size_t key) const {
  const std::size_t start = key == 0 ? 0 : tail_ends_[key - 1];
  return {tails_.data() + start, tail_ends_[key] - start};
}

absl::StatusOr<Keys> ReadKeys(const Table& table, std::string_view column,
                              const KeyOptions& options) {
  if (absl::Status status = CheckFlags(options); !status.ok()) return status;
  const absl::StatusOr<std::size_t> found = table.FindColumn(column);
  if (!found.ok()) return found.status();
  absl::StatusOr<Keys> keys = ReadColumn(table, *found, options);
  if (!keys.ok()) return keys;
  if (table.layout().bulleted && HasDigit(table.text())) keys->reading += "markdown";
  if (!keys->missing.empty()) {
    std::string scratch;
    const std::string_view first = Trim(table.Cell(keys->missing[0], *found, scratch));
    keys->notices.push_back(
        Text("Rows whose ", Quoted(table.ColumnName(*found)),
             " is missing go last, unbilled: ", Counted(keys->missing.size(), "row"),
             ", the first on line ", table.LineNumber(keys->missing[0]),
             first.empty() ? "" : Text(", which has ", Quoted(first)), "."));
  }
  const std::vector<RowId>& footers = table.layout().footers;
  keys->missing.insert(keys->missing.end(), footers.begin(), footers.end());
  return keys;
}

Keys ItemsWithoutKeys(const Table& table) {
  Keys keys;
  keys.missing = table.layout().footers;
  keys.rows.reserve(table.row_count());
  auto footer = keys.missing.begin();
  for (RowId row = 0; row < table.row_count(); ++row) {
    if (footer != keys.missing.end() && *footer == row) {
      ++footer;
    } else {
      keys.rows.push_back(row);
    }
  }
  return keys;
}

}  // namespace invsort::table
