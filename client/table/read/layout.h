// Decides a file's format, and finds its header, columns and rows.
#pragma once

#include "absl/status/statusor.h"
#include "client/table/read/source.h"
#include "client/table/table.h"

namespace invsort::table {

// The flags decide the format, then the name's extension, then the text.
absl::StatusOr<Layout> FindLayout(const Source& source, const ReadOptions& options);

}  // namespace invsort::table
