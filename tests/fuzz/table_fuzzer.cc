// Any bytes as a file, with any flags. The last few bytes choose the flags.

#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <numeric>
#include <string>
#include <vector>

#include "client/table/classes.h"
#include "client/table/keys.h"
#include "client/table/table.h"
#include "client/table/text/utf8.h"
#include "client/table/writer.h"
#include "tests/fuzz/check.h"

namespace invsort::fuzz {
namespace {

using table::RowId;
using table::Table;

std::string Written(const Table& table, const table::WriteOptions& options) {
  char* bytes = nullptr;
  std::size_t size = 0;
  std::FILE* out = open_memstream(&bytes, &size);
  const absl::Status status = WriteRows(table, AllRows(table), options, out);
  std::fclose(out);
  assert(status.ok());
  std::string text(bytes, size);
  std::free(bytes);
  return text;
}

// Another JSON reader must find the same cells in what an oracle is sent.
void CheckCells(const Table& table, RowId row) {
  std::string text;
  table.AppendJson(row, text);
  const auto object = nlohmann::json::parse(text);
  assert(text.find('\n') == std::string::npos && object.size() == table.columns().size());
  std::string scratch;
  for (std::size_t i = 0; i < table.columns().size(); ++i) {
    assert(object.at(table.columns()[i]).get<std::string>() == table.Cell(row, i, scratch));
  }
}

void CheckOutput(const Table& table) {
  const std::vector<std::string> ranks(table.row_count(), "1-2");
  for (const char c : Written(table, {true, ranks, /*for_terminal=*/true})) {
    assert(static_cast<unsigned char>(c) >= ' ' || c == '\n' || c == '\t');
  }
  const std::string text = Written(table, {});
  std::size_t at = 0;
  for (const std::string_view row : table.layout().rows) {
    at = text.find(row, at);
    assert(at != std::string::npos);
    at += row.size();
  }
}

// Every row is an item or is missing, and the keys are in one total order.
void CheckKeys(const Table& table, const table::Keys& keys) {
  assert(keys.rows.size() + keys.missing.size() == table.row_count());
  for (const std::string& notice : keys.notices) CheckMessage(notice);
  std::vector<std::size_t> order(std::min<std::size_t>(keys.rows.size(), 20));
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return keys.values.Compare(a, b) < 0; });
  for (std::size_t i = 0; i < order.size(); ++i) {
    for (std::size_t j = i; j < order.size(); ++j) {
      assert(keys.values.Compare(order[i], order[j]) <= 0);
      assert(keys.values.Compare(order[j], order[i]) >= 0);
    }
  }
}

void CheckColumn(const Table& table, const std::string& column, const table::KeyOptions& options) {
  const auto keys = ReadKeys(table, column, options);
  if (!keys.ok()) return CheckMessage(keys.status().message());
  CheckKeys(table, *keys);
  const auto classes = ReadClasses(table, table.columns()[0], keys->rows);
  if (!classes.ok()) return CheckMessage(classes.status().message());
  assert(classes->of_item.size() == keys->rows.size());
  for (const std::uint32_t index : classes->of_item) assert(index < classes->names.size());
}

void Run(FuzzedDataProvider input) {
  table::ReadOptions read;
  const char* name = input.PickValueInArray({"t", "t.csv", "t.tsv", "t.jsonl"});
  read.format = input.PickValueInArray({"", "", "", "", "", "csv", "tsv", "list"});
  read.delimiter = input.PickValueInArray({"", "", "", "", "", ";", " ", "-"});
  read.encoding = input.PickValueInArray({"", "", "", "", "", "utf-16", "cp1252", "shift_jis"});
  read.header_line = input.PickValueInArray({0, 0, 0, 2});
  read.no_header = input.PickValueInArray({false, false, false, true});
  if (input.ConsumeBool()) read.wanted_columns = {"key"};
  const table::KeyOptions key = {
      input.PickValueInArray({"", "", "", "", "number", "date", "text", "alphabetical"}),
      input.PickValueInArray({"", "", "point", "comma"}),
      input.PickValueInArray({"", "dmy", "mdy", "ymd"})};

  const auto table = Table::Parse(input.ConsumeRemainingBytesAsString(), name, read);
  if (!table.ok()) return CheckMessage(table.status().message());
  assert(table::ValidUtf8Prefix(table->text()) == table->text().size());
  for (const std::string& notice : table->notices()) CheckMessage(notice);
  for (RowId row = 0; row < table->row_count() && row < 4; ++row) CheckCells(*table, row);
  CheckOutput(*table);
  CheckColumn(*table, "key", key);
  if (!table->columns().empty()) CheckColumn(*table, table->columns().back(), key);
}

}  // namespace
}  // namespace invsort::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  invsort::fuzz::Run({data, size});
  return 0;
}
