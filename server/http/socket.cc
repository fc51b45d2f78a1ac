#include "server/http/socket.h"

#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <limits>
#include <system_error>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "server/access/loopback.h"

namespace invsort::server {
namespace {

// -1 and errno on failure.
int Listen(const addrinfo& where) {
  const int descriptor = socket(where.ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (descriptor < 0) return -1;
  const int on = 1;  // so that a restart need not wait for old connections to time out
  if (setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) == 0 &&
      bind(descriptor, where.ai_addr, where.ai_addrlen) == 0 &&
      listen(descriptor, SOMAXCONN) == 0) {
    return descriptor;
  }
  const int error = errno;
  close(descriptor);
  errno = error;
  return -1;
}

std::uint16_t PortOf(int descriptor) {
  sockaddr_in6 bound{};  // the port lies at the same place in both families
  socklen_t size = sizeof(bound);
  getsockname(descriptor, reinterpret_cast<sockaddr*>(&bound), &size);
  return ntohs(bound.sin6_port);
}

}  // namespace

absl::StatusOr<ListeningSocket> OpenListeningSocket(const std::string& address) {
  const auto refuse = [&](absl::string_view reason) {
    return absl::FailedPreconditionError(absl::StrCat("Cannot serve HTTP on ", address, ": ",
                                                      reason,
                                                      ". Give --http another HOST:PORT, or off."));
  };
  const HostAndPort parts = SplitHostAndPort(address);
  std::uint32_t port = 0;
  if (!absl::SimpleAtoi(parts.port, &port) || port > std::numeric_limits<std::uint16_t>::max()) {
    return refuse("it has no port from 0 to 65535");
  }
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  const int unknown =
      getaddrinfo(std::string(parts.host).c_str(), absl::StrCat(port).c_str(), &hints, &found);
  if (unknown != 0) return refuse(gai_strerror(unknown));
  const absl::Cleanup release = [found] { freeaddrinfo(found); };

  // Of a name's addresses IPv4 is preferred: every machine has it, and every client tries it.
  const addrinfo* chosen = found;
  while (chosen != nullptr && chosen->ai_family != AF_INET) chosen = chosen->ai_next;
  const int descriptor = Listen(chosen != nullptr ? *chosen : *found);
  if (descriptor < 0) return refuse(std::generic_category().message(errno));
  return ListeningSocket{
      descriptor, absl::StrCat(address.substr(0, address.rfind(':') + 1), PortOf(descriptor))};
}

}  // namespace invsort::server
