// Opens the socket that HTTP listens on.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace invsort::server {

struct ListeningSocket {
  int descriptor = -1;  // the caller's to close
  std::string address;  // as asked for, with the port that a 0 became
};

// `address` is HOST:PORT or [IPV6]:PORT. An error names it and the system's reason.
absl::StatusOr<ListeningSocket> OpenListeningSocket(const std::string& address);

}  // namespace invsort::server
