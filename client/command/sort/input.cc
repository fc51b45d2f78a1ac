#include "client/command/sort/input.h"

#include <unistd.h>

#include <utility>

#include "absl/strings/str_cat.h"
#include "client/command/display/console.h"
#include "client/command/system/private_server.h"
#include "client/command/system/sha256.h"
#include "client/prices/prices.h"
#include "client/table/text/display.h"

namespace invsort::cli {
namespace {

table::Table ReadTable(const SortFlags& flags) {
  if (flags.file.empty() && isatty(STDIN_FILENO) == 1) {
    throw Failure(Exit::kBadInput, "Name a file, or send rows to standard input.");
  }
  table::ReadOptions options = flags.read;
  for (const std::string& column : {flags.oracle.by, flags.class_column}) {
    if (!column.empty()) options.wanted_columns.push_back(column);
  }
  return OrBadInput(table::Table::Read(flags.file.empty() ? "-" : flags.file, options));
}

std::string PlainText(const char* flag, const std::string& text) {
  if (table::Printable(text) != text) {
    throw Failure(Exit::kBadInput,
                  absl::StrCat(flag, " must be UTF-8 text with no control characters."));
  }
  return text;
}

template <typename Number>
std::string_view Bytes(const std::vector<Number>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
}

void AddTerms(const Terms& terms, Sha256& hash) {
  hash.AddField(absl::StrCat(
      terms.classes.size(), " ", terms.decimal_places, " ", static_cast<int>(terms.strategy), " ",
      terms.top_k, " ", terms.max_in_flight, " ", terms.seed ? absl::StrCat(*terms.seed) : ""));
  for (const std::string& name : terms.classes) hash.AddField(name);
  for (const Price& price : terms.prices) {
    hash.AddField(price.amount ? absl::StrCat(*price.amount) : "forbidden");
  }
  hash.AddField(Bytes(terms.item_classes)).AddField(terms.currency).AddField(terms.price_list);
}

}  // namespace

Input ReadInput(const SortFlags& flags) {
  table::Table table = ReadTable(flags);
  Say(table.notices());
  table::Keys keys;
  if (flags.oracle.by.empty()) {
    keys.rows = table::AllRows(table);
  } else {
    keys = OrBadInput(table::ReadKeys(table, flags.oracle.by, flags.keys));
    Say(keys.notices);
  }
  table::Classes classes = OrBadInput(table::ReadClasses(table, flags.class_column, keys.rows));
  Say(classes.notices);
  SortFlags priced = flags;
  if (keys.rows.empty()) priced.prices = {};  // no row has the classes that they name
  return {std::move(table), std::move(keys), MakeTerms(priced, std::move(classes))};
}

Terms MakeTerms(const SortFlags& flags, table::Classes classes) {
  Terms terms;
  if (flags.price_list.empty()) {
    const prices::Prices prices =
        OrBadInput(prices::ResolvePrices(flags.prices, classes.names, classes.unused_names));
    Say(prices.notices);
    for (const prices::PairPrice& pair : prices.pairs) {
      terms.prices.push_back({pair.class_a, pair.class_b, pair.amount});
    }
    terms.decimal_places = prices.decimal_places;
  }
  terms.classes = std::move(classes.names);
  terms.item_classes = std::move(classes.of_item);
  terms.currency = PlainText("--currency", flags.currency);
  terms.price_list = PlainText("--price-list", flags.price_list);
  terms.label = PlainText("--label", flags.label);
  terms.strategy = flags.strategy == "paper" ? Strategy::kPaper : Strategy::kTuned;
  terms.seed = flags.seed;
  terms.top_k = flags.top;
  // --parallel is kept to ourselves, so that it can change without changing the job.
  terms.max_in_flight = flags.oracle.ask ? 1 : 0;
  return terms;
}

std::string Identity(const Flags& flags, const Input& input) {
  const SortFlags& sort = flags.sort;
  const table::Layout& layout = input.table.layout();
  Sha256 hash;
  hash.AddField(input.table.text()).AddField(Bytes(input.keys.rows));
  // How the file was read, in case its name or a flag made a difference.
  hash.AddField(absl::StrCat(static_cast<int>(layout.format), " ", int{layout.delimiter}, " ",
                             layout.rows.size(), " ", sort.reverse));
  AddTerms(input.terms, hash);
  for (const std::string& field :
       {sort.oracle.by, sort.keys.type, sort.keys.decimal_mark, sort.keys.date_order,
        sort.oracle.command, sort.oracle.ask ? sort.oracle.question : "",
        flags.server.options.address, CanonicalStore(flags.server.store)}) {
    hash.AddField(field);
  }
  return Hex(hash.Finish()).substr(0, 32);
}

}  // namespace invsort::cli
