// Bearer tokens, and the file that holds their hashes.
//
//   invsort-tokens 1
//   token SHA256 ROLE TENANT
//   revoked ID
//
// A token is 256 random bits, so a plain SHA-256 of it cannot be searched backwards. Its id is the
// start of that hash. Commands only ever append to the file: that keeps its owner and any bind
// mount, and a change is synced before it is reported.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/access/identity.h"

namespace invsort::server {

// The tokens in force. Immutable.
class TokenTable {
 public:
  struct Entry {
    std::string hash;  // 64 hexadecimal digits
    Identity identity;

    std::string Id() const;
  };

  static absl::StatusOr<TokenTable> Parse(absl::string_view text);

  // Null if the token is unknown. The time taken does not depend on how near a guess is.
  const Identity* Find(absl::string_view token) const;

  const std::vector<Entry>& entries() const { return entries_; }

 private:
  absl::Status AddLine(absl::string_view line);

  std::vector<Entry> entries_;
};

struct NewToken {
  std::string token;  // exists nowhere else
  std::string id;
};

// Adds a token to the file, which it makes if need be. Safe beside other processes doing the same.
absl::StatusOr<NewToken> CreateToken(const std::string& path, const Identity& identity);

absl::Status RevokeToken(const std::string& path, const std::string& id);

absl::StatusOr<TokenTable> ReadTokens(const std::string& path);

}  // namespace invsort::server
