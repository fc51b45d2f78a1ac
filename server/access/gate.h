// Decides who may call, alike for gRPC and HTTP.
//
// It keeps no sessions, so replicas that are given the same token file agree. Thread-safe.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/access/identity.h"
#include "server/access/operator_file.h"
#include "server/access/tokens.h"

namespace invsort::server {

struct GateOptions {
  std::string tokens;  // the token file; empty for none
  bool insecure = false;
};

class Gate {
 public:
  // Refuses any of `addresses` that other machines can reach, unless there are tokens or the
  // operator has said `insecure`.
  static absl::StatusOr<Gate> Open(const GateOptions& options,
                                   const std::vector<std::string>& addresses);

  bool requires_token() const { return tokens_ != nullptr; }

  // Who is behind an Authorization header, if they may do `action`. Without tokens everyone is an
  // admin of the default tenant. No error repeats the header.
  absl::StatusOr<Identity> Admit(absl::string_view authorization, Action action) const;

  // Where loopback is the only protection, refuses a Host header of another name: a web page could
  // otherwise point its own name at 127.0.0.1 and read the API through the user's browser.
  absl::Status CheckHost(absl::string_view host) const;

 private:
  Gate() = default;

  absl::StatusOr<Identity> Identify(absl::string_view authorization) const;

  std::unique_ptr<WatchedFile<TokenTable>> tokens_;
  bool loopback_only_ = true;
};

}  // namespace invsort::server
