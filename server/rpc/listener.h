// The gRPC server: its port, keepalive and message limits, with health checks and reflection.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/access/tls.h"
#include "server/jobs/limits.h"

namespace grpc {
class Server;
class Service;
}  // namespace grpc

namespace invsort::server {

struct ListenerOptions {
  std::string address;                   // HOST:PORT or unix:PATH
  std::optional<TlsKeys> tls;            // none: plain text
  std::vector<grpc::Service*> services;  // they must outlive the listener
  Limits limits;
};

class Listener {
 public:
  static absl::StatusOr<std::unique_ptr<Listener>> Start(const ListenerOptions& options);
  ~Listener();

  // As given, but with the port that was chosen for port 0.
  const std::string& address() const { return address_; }

  // What health checks say, of the server and of each service. Thread-safe.
  void SetServing(bool serving);

  // Cancels the calls that are still open after `patience`, and returns when all have ended.
  void Stop(absl::Duration patience);

 private:
  Listener(std::unique_ptr<grpc::Server> server, std::string address);

  std::unique_ptr<grpc::Server> server_;
  std::string address_;
};

}  // namespace invsort::server
