// From the user's file and flags to a job's terms. Notices go to standard error as they arise, and
// bad input throws Failure.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "client/command/flags.h"
#include "client/table/classes.h"
#include "client/table/keys.h"
#include "client/table/table.h"
#include "invsort/terms.h"

namespace invsort::cli {

struct Input {
  table::Table table;
  table::Keys keys;  // `rows` are the items; without --by, that is every row, with no values
  Terms terms;
};

Input ReadInput(const SortFlags& flags);

// All but the budget, whose units a price list may decide.
Terms MakeTerms(const SortFlags& flags, table::Classes classes);

// A hash of all that decides the questions, what their answers mean, and where the job is kept.
// Flags that may change while a job goes on, such as --budget and --parallel, are left out.
// It names the journal, and never leaves this machine.
std::string Identity(const Flags& flags, const Input& input);

}  // namespace invsort::cli
