#include "server/access/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include <memory>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "server/access/operator_file.h"
#include "server/base/status.h"

namespace invsort::server {
namespace {

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

// Keeps OpenSSL from prompting on the terminal.
int NoPassphrase(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*data*/) { return -1; }

Owned<BIO> Reader(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), &BIO_free_all};
}

Owned<X509> ParseCertificate(const std::string& pem) {
  return {PEM_read_bio_X509(Reader(pem).get(), nullptr, NoPassphrase, nullptr), &X509_free};
}

Owned<EVP_PKEY> ParseKey(const std::string& pem) {
  return {PEM_read_bio_PrivateKey(Reader(pem).get(), nullptr, NoPassphrase, nullptr),
          &EVP_PKEY_free};
}

absl::Status Check(const TlsOptions& paths, const TlsKeys& keys) {
  const absl::Cleanup forget_errors = [] { ERR_clear_error(); };
  const auto refuse = [](const auto&... words) {
    return absl::InvalidArgumentError(absl::StrCat(words...));
  };
  const Owned<X509> certificate = ParseCertificate(keys.certificate);
  if (!certificate) return refuse("--tls-cert: ", paths.certificate, " has no PEM certificate.");
  const Owned<EVP_PKEY> key = ParseKey(keys.key);
  if (!key) return refuse("--tls-key: ", paths.key, " has no PEM key without a passphrase.");
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    return refuse("--tls-key: ", paths.key, " is not the key of ", paths.certificate, ".");
  }
  if (!paths.client_ca.empty() && !ParseCertificate(keys.client_ca)) {
    return refuse("--tls-client-ca: ", paths.client_ca, " has no PEM certificate.");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::optional<TlsKeys>> LoadTlsKeys(const TlsOptions& options) {
  if (options.certificate.empty() && options.key.empty() && options.client_ca.empty()) {
    return std::optional<TlsKeys>();
  }
  if (options.certificate.empty() || options.key.empty()) {
    return absl::InvalidArgumentError("TLS needs both --tls-cert FILE and --tls-key FILE.");
  }
  TlsKeys keys;
  for (const auto& [path, pem] :
       {std::pair{&options.certificate, &keys.certificate}, std::pair{&options.key, &keys.key},
        std::pair{&options.client_ca, &keys.client_ca}}) {
    if (path->empty()) continue;
    INVSORT_ASSIGN_OR_RETURN(*pem, ReadOperatorFile(*path));
  }
  INVSORT_RETURN_IF_ERROR(Check(options, keys));
  return std::optional(std::move(keys));
}

}  // namespace invsort::server
