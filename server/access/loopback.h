// Tells this machine's own addresses from the rest, by their spelling alone: a name is never
// looked up, since whoever controls a name can point it at loopback.
#pragma once

#include "absl/strings/string_view.h"

namespace invsort::server {

// "host:port", "[v6]:port" or a bare host, taken apart. The port may be empty.
struct HostAndPort {
  absl::string_view host;
  absl::string_view port;
};
HostAndPort SplitHostAndPort(absl::string_view address);

// Whether an HTTP Host header names localhost, 127.0.0.0/8 or ::1.
bool IsLoopbackHost(absl::string_view header);

// Likewise for an address to listen on, where a Unix socket counts too.
bool IsLoopbackAddress(absl::string_view address);

}  // namespace invsort::server
