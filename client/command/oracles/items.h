// The rows that a job's items stand for, as every oracle of the command sees them.
#pragma once

#include <span>

#include "client/table/table.h"
#include "invsort/oracle.h"

namespace invsort::cli {

struct Items {
  const table::Table& table;
  std::span<const table::RowId> rows;  // by item
  // --reverse turns each answer round, rather than the result, so that equal rows keep their
  // order and the top k are the greatest.
  bool reverse = false;

  Ordering ForServer(Ordering answer) const { return reverse ? Reverse(answer) : answer; }
};

}  // namespace invsort::cli
