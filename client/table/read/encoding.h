// Turns a file's bytes into UTF-8.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace invsort::table {

// A byte-order mark decides, then `encoding`, then the bytes themselves. No file marks its code
// page, so that guess adds a notice. The result is valid and has no byte-order mark.
absl::StatusOr<std::string> DecodeToUtf8(std::string bytes, std::string_view name,
                                         const std::string& encoding,
                                         std::vector<std::string>& notices);

}  // namespace invsort::table
