// HTTP/1.1, with or without TLS, on libmicrohttpd.
//
// One thread serves every connection. A connection that waits for its handler is suspended, so
// neither idle readers nor watchers hold a thread. Nothing about a request is logged.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/access/tls.h"
#include "server/http/message.h"

namespace invsort::server {

class HttpServer {
 public:
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const std::string& address,
                                                           const std::optional<TlsKeys>& tls,
                                                           HttpHandler handler);
  // Waits for the sinks that it has handed out to be called, then closes every connection.
  virtual ~HttpServer() = default;

  // With the port that a 0 became.
  virtual const std::string& address() const = 0;
};

}  // namespace invsort::server
