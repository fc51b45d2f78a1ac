#include "server/access/loopback.h"

#include <arpa/inet.h>
#include <netinet/in.h>

#include <algorithm>
#include <cstddef>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace invsort::server {

HostAndPort SplitHostAndPort(absl::string_view address) {
  HostAndPort parts{address, ""};
  const std::size_t colon = address.rfind(':');
  if (colon != absl::string_view::npos && !absl::EndsWith(address, "]")) {
    parts = {address.substr(0, colon), address.substr(colon + 1)};
  }
  if (absl::StartsWith(parts.host, "[") && absl::EndsWith(parts.host, "]")) {
    parts.host = parts.host.substr(1, parts.host.size() - 2);
  }
  return parts;
}

bool IsLoopbackHost(absl::string_view header) {
  const HostAndPort parts = SplitHostAndPort(header);
  if (!std::all_of(parts.port.begin(), parts.port.end(), absl::ascii_isdigit)) return false;
  if (absl::EqualsIgnoreCase(parts.host, "localhost")) return true;
  const std::string host(parts.host);
  in_addr v4{};
  if (inet_pton(AF_INET, host.c_str(), &v4) == 1) return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
  in6_addr v6{};
  return inet_pton(AF_INET6, host.c_str(), &v6) == 1 && IN6_IS_ADDR_LOOPBACK(&v6);
}

bool IsLoopbackAddress(absl::string_view address) {
  return absl::StartsWith(address, "unix:") || absl::StartsWith(address, "unix-abstract:") ||
         IsLoopbackHost(address);
}

}  // namespace invsort::server
