// Early returns for absl::Status, and the conversion that Debian's Abseil lacks.
#pragma once

#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

#define INVSORT_RETURN_IF_ERROR(expression)                     \
  do {                                                          \
    if (absl::Status failure_ = (expression); !failure_.ok()) { \
      return failure_;                                          \
    }                                                           \
  } while (false)

// INVSORT_ASSIGN_OR_RETURN(const JobRow row, store.Get(id));
#define INVSORT_ASSIGN_OR_RETURN(target, expression) \
  INVSORT_ASSIGN_THROUGH(INVSORT_JOIN(value_or_, __LINE__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define INVSORT_ASSIGN_THROUGH(holder, target, expression) \
  auto holder = (expression);                              \
  if (!holder.ok()) return holder.status();                \
  target = *std::move(holder)
// NOLINTEND(bugprone-macro-parentheses)
#define INVSORT_JOIN(a, b) INVSORT_JOIN_EXPANDED(a, b)
#define INVSORT_JOIN_EXPANDED(a, b) a##b

namespace invsort::server {

inline absl::string_view ToAbsl(std::string_view text) { return {text.data(), text.size()}; }

}  // namespace invsort::server
