// One line from an oracle program, as docs/oracle-program.md defines it.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "invsort/oracle.h"

namespace invsort::cli {

struct Reply {
  std::uint64_t id = 0;
  std::optional<Ordering> answer;  // none: the answer to `id` is taken back
};

// An error's message completes "The line ...".
absl::StatusOr<Reply> ParseReply(std::string_view line);

}  // namespace invsort::cli
