// How the command ends. docs/command.md promises these exit statuses to scripts.
#pragma once

#include <stdexcept>
#include <string>
#include <utility>

#include "absl/status/statusor.h"

namespace invsort::cli {

enum class Exit {
  kOk = 0,
  kFailed = 1,
  kBadInput = 2,
  kBudgetExhausted = 3,
  kOracleFailed = 4,
  kUnreachable = 5,
  kDenied = 6,
  kCancelled = 7,
  kAuditFailed = 8,
  kInterrupted = 130,  // as a shell reports SIGINT
  kClosedPipe = 141,   // and SIGPIPE
};

// Ends the command. The message is one or more whole sentences, or empty for a quiet exit.
class Failure : public std::runtime_error {
 public:
  Failure(Exit status, const std::string& message) : std::runtime_error(message), status_(status) {}

  Exit status() const { return status_; }

 private:
  Exit status_;
};

// For the results of reading the user's files and flags.
template <typename Value>
Value OrBadInput(absl::StatusOr<Value> result) {
  if (!result.ok()) throw Failure(Exit::kBadInput, std::string(result.status().message()));
  return *std::move(result);
}

}  // namespace invsort::cli
