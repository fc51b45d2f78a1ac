// Turns Ctrl-C, SIGTERM and SIGHUP into a request to stop, for as long as it lives.
// There may be one at a time. Thread-safe.
#pragma once

#include <array>
#include <stop_token>
#include <thread>

#include "client/library/descriptor.h"

namespace invsort::cli {

class Interrupt {
 public:
  Interrupt();
  ~Interrupt();

  std::stop_token token() const { return source_.get_token(); }
  // Readable, for good, once a signal has come.
  int descriptor() const { return event_.get(); }

 private:
  internal::Descriptor event_;
  std::stop_source source_;
  std::array<void (*)(int), 3> previous_handlers_ = {};
  std::thread watcher_;
};

}  // namespace invsort::cli
