// Finds every row of a file whose format is known, and checks it, so that cells can later be read
// without fail. `text` is the part of the source from the header, or else the first row, on.
#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "client/table/read/cells.h"
#include "client/table/read/source.h"
#include "client/table/table.h"

namespace invsort::table {

// The one column of a plain list.
inline constexpr std::string_view kListColumn = "item";

absl::StatusOr<Layout> FindDelimitedRows(const Source& source, std::string_view text,
                                         Dialect dialect, const ReadOptions& options);
absl::StatusOr<Layout> FindJsonRows(const Source& source, std::string_view text,
                                    const ReadOptions& options);
absl::StatusOr<Layout> FindListRows(const Source& source, std::string_view text,
                                    const ReadOptions& options);

}  // namespace invsort::table
