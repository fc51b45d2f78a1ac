#include "server/ledger/hash.h"

#include <openssl/evp.h>

#include <memory>
#include <stdexcept>

#include "absl/strings/escaping.h"

namespace invsort::server {

Hash Chain(const Hash& previous, std::string_view bytes) {
  // Looking the algorithm up takes longer than hashing a short record.
  static const EVP_MD* const sha256 = EVP_MD_fetch(nullptr, "SHA256", nullptr);
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context(EVP_MD_CTX_new(),
                                                                        EVP_MD_CTX_free);
  Hash hash{};
  if (context == nullptr || EVP_DigestInit_ex(context.get(), sha256, nullptr) != 1 ||
      EVP_DigestUpdate(context.get(), previous.data(), previous.size()) != 1 ||
      EVP_DigestUpdate(context.get(), bytes.data(), bytes.size()) != 1 ||
      EVP_DigestFinal_ex(context.get(), reinterpret_cast<unsigned char*>(hash.data()), nullptr) !=
          1) {
    throw std::runtime_error("OpenSSL cannot compute SHA-256");
  }
  return hash;
}

std::string Hex(const Hash& hash) { return absl::BytesToHexString({hash.data(), hash.size()}); }

}  // namespace invsort::server
