// The certificate and key that both ports serve, read and checked once at start.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace invsort::server {

// Paths of PEM files. Empty ones are not given.
struct TlsOptions {
  std::string certificate;
  std::string key;
  std::string client_ca;
};

// PEM text.
struct TlsKeys {
  std::string certificate;  // the server's, then any intermediates
  std::string key;
  std::string client_ca;  // if not empty, gRPC clients must show a certificate that it signed
};

// None if the options ask for no TLS. An error names the flag and file at fault, which the
// transports' own errors would not.
absl::StatusOr<std::optional<TlsKeys>> LoadTlsKeys(const TlsOptions& options);

}  // namespace invsort::server
