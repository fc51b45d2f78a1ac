// The values of one column, read as numbers, dates, versions, durations or text, in a form that
// compares quickly.
//
// Each key is a byte string whose order is the order of the values. Its first eight bytes lie in
// one array and settle nearly every comparison; the rest is read only on a tie, so numbers of any
// length compare exactly. Keys do not refer to the table, and any thread may read them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/table/table.h"

namespace invsort::table {

// Each field is a flag of the command, as typed. An empty one is worked out from the column.
struct KeyOptions {
  std::string type;          // --key-type number|date|version|duration|text|alphabetical
  std::string decimal_mark;  // --decimal-mark point|comma
  std::string date_order;    // --date-order dmy|mdy|ymd
  std::vector<std::string> missing = {};  // --missing: more texts that mean there is no key
};

// Order-preserving byte strings, numbered as they are added.
class PackedKeys {
 public:
  void Add(std::uint64_t head, std::string_view tail);

  // Negative, zero or positive, as key `left` is less than, equal to or greater than `right`.
  int Compare(std::size_t left, std::size_t right) const {
    const std::uint64_t a = heads_[left];
    const std::uint64_t b = heads_[right];
    if (a == b && !tails_.empty()) return Tail(left).compare(Tail(right));
    return static_cast<int>(a > b) - static_cast<int>(a < b);
  }

  // Calls Compare() on each pair of `left` and `right`, and gives -1, 0 or 1 for each. It is
  // faster.
  void CompareAll(std::span<const std::uint32_t> left, std::span<const std::uint32_t> right,
                  std::vector<std::int8_t>& signs) const;

 private:
  std::string_view Tail(std::size_t key) const;

  std::vector<std::uint64_t> heads_;
  std::string tails_;
  std::vector<std::size_t> tail_ends_;  // Empty until some key has a tail.
};

struct Keys {
  // The rows that have a key, in file order. These are the items: item i is row `rows[i]`.
  std::vector<RowId> rows;
  // The rows that go last, unbilled: those whose key is missing, and then the table's footers.
  std::vector<RowId> missing;
  // By item, not by row.
  PackedKeys values;
  // Empty unless the cells have another order than they seem to, as versions or durations that look
  // like numbers, times or text, or as a Markdown list's items without their numbers. It then names
  // the reading, so that answers which were given under the seeming order are not used.
  std::string reading;
  // How the column was read, and how many keys are missing.
  std::vector<std::string> notices;
};

// Fails, naming the line, if the column is ambiguous or mixes numbers or dates with words.
absl::StatusOr<Keys> ReadKeys(const Table& table, std::string_view column,
                              const KeyOptions& options);

// For a sort with no key column: every row but the footers is an item, and there are no values.
Keys ItemsWithoutKeys(const Table& table);

}  // namespace invsort::table
