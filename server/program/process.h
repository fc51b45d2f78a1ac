// What the server needs of Linux: signals, its parent's pipe, and memory.
#pragma once

#include <cstdint>

#include "absl/time/time.h"

namespace invsort::server {

// The least of the machine's memory, the container's, and the process's limits on its data.
std::uint64_t MachineMemory();

// Hands freed memory back to the system.
void TrimMemory();

// Lets the process open as many sockets as the system allows it.
void RaiseFileLimit();

// Ends the process after `delay`, whatever it is doing. All that it has acknowledged is durable.
void ExitAfter(absl::Duration delay);

// Make it before any thread, so that SIGTERM and SIGINT come here alone.
class StopRequests {
 public:
  enum class Cause { kNone, kSignal, kStdinClosed };

  explicit StopRequests(bool watch_stdin);
  StopRequests(const StopRequests&) = delete;
  ~StopRequests();

  Cause Wait(absl::Duration longest) const;

 private:
  int signals_;
  bool watch_stdin_;
};

}  // namespace invsort::server
