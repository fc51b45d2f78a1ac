#include "server/access/tokens.h"

#include <fcntl.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <optional>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "server/access/operator_file.h"
#include "server/base/status.h"

namespace invsort::server {
namespace {

constexpr absl::string_view kFirstLine = "invsort-tokens 1";
constexpr absl::string_view kTokenPrefix = "invsort_";  // lets secret scanners know one
constexpr std::size_t kHashDigits = 2 * SHA256_DIGEST_LENGTH;
constexpr std::size_t kIdDigits = 12;

using Bytes = std::array<unsigned char, SHA256_DIGEST_LENGTH>;

std::string Hex(const Bytes& bytes) {
  return absl::BytesToHexString({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

std::string HashOf(absl::string_view token) {
  Bytes hash{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), hash.data());
  return Hex(hash);
}

bool IsHex(absl::string_view text, std::size_t digits) {
  return text.size() == digits &&
         text.find_first_not_of("0123456789abcdef") == absl::string_view::npos;
}

absl::Status CannotWrite(const std::string& path, int error) {
  return absl::FailedPreconditionError(
      absl::StrCat("Cannot write ", path, ": ", std::generic_category().message(error), "."));
}

// Leaves alone any file that is not a token file, and takes back a line that was cut short.
absl::Status AppendLine(const std::string& path, absl::string_view line) {
  const int file = open(path.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
  if (file < 0) return CannotWrite(path, errno);
  const absl::Cleanup closer = [file] { close(file); };
  if (flock(file, LOCK_EX) != 0) return CannotWrite(path, errno);
  INVSORT_ASSIGN_OR_RETURN(const std::string before, ReadOperatorFile(path));

  std::string added = before.empty() ? std::string(kFirstLine) : "";
  absl::StrAppend(&added, absl::EndsWith(before, "\n") ? "" : "\n", line, "\n");
  INVSORT_RETURN_IF_ERROR(ParseOperatorFile<TokenTable>(path, before + added).status());

  errno = ENOSPC;  // a short write sets none
  if (write(file, added.data(), added.size()) == std::ssize(added) && fsync(file) == 0) {
    return absl::OkStatus();
  }
  const int error = errno;
  return CannotWrite(path, ftruncate(file, std::ssize(before)) == 0 ? error : errno);
}

}  // namespace

std::string TokenTable::Entry::Id() const { return hash.substr(0, kIdDigits); }

absl::StatusOr<TokenTable> TokenTable::Parse(absl::string_view text) {
  const std::vector<absl::string_view> lines = absl::StrSplit(text, '\n');
  if (absl::StripAsciiWhitespace(lines.front()) != kFirstLine) {
    return absl::InvalidArgumentError(
        absl::StrCat("This is not a token file that this version reads: line 1 is not \"",
                     kFirstLine, "\". `invsort-server token create` makes one."));
  }
  TokenTable table;
  for (std::size_t i = 1; i < lines.size(); ++i) {
    const absl::string_view line = absl::StripAsciiWhitespace(lines[i]);
    if (line.empty() || line.front() == '#') continue;
    // The line is not quoted: someone may have pasted a token there.
    if (const absl::Status added = table.AddLine(line); !added.ok()) {
      return absl::InvalidArgumentError(absl::StrCat("line ", i + 1, ": ", added.message()));
    }
  }
  return table;
}

absl::Status TokenTable::AddLine(absl::string_view line) {
  const std::vector<absl::string_view> words =
      absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty());
  if (words.size() == 2 && words[0] == "revoked" && IsHex(words[1], kIdDigits)) {
    std::erase_if(entries_, [&](const Entry& entry) { return entry.Id() == words[1]; });
    return absl::OkStatus();
  }
  if (words.size() != 4 || words[0] != "token" || !IsHex(words[1], kHashDigits)) {
    return absl::InvalidArgumentError(R"(Expected "token SHA256 ROLE TENANT" or "revoked ID".)");
  }
  const std::optional<Role> role = ParseRole(words[2]);
  if (!role) return absl::InvalidArgumentError("The role must be oracle, auditor or admin.");
  entries_.push_back({std::string(words[1]), {std::string(words[3]), *role}});
  return entries_.back().identity.Validate();
}

const Identity* TokenTable::Find(absl::string_view token) const {
  const std::string hash = HashOf(token);
  const Identity* found = nullptr;
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(entry.hash.data(), hash.data(), kHashDigits) == 0) found = &entry.identity;
  }
  return found;
}

absl::StatusOr<NewToken> CreateToken(const std::string& path, const Identity& identity) {
  INVSORT_RETURN_IF_ERROR(identity.Validate());
  Bytes secret{};
  if (RAND_bytes(secret.data(), secret.size()) != 1) {
    return absl::InternalError("The system gave no random bytes.");
  }
  const std::string token = absl::StrCat(kTokenPrefix, Hex(secret));
  const TokenTable::Entry entry{HashOf(token), identity};
  INVSORT_RETURN_IF_ERROR(AppendLine(
      path,
      absl::StrCat("token ", entry.hash, " ", RoleName(identity.role), " ", identity.tenant)));
  return NewToken{token, entry.Id()};
}

absl::Status RevokeToken(const std::string& path, const std::string& id) {
  INVSORT_ASSIGN_OR_RETURN(const TokenTable table, ReadTokens(path));
  const auto named = [&](const TokenTable::Entry& entry) { return entry.Id() == id; };
  if (std::none_of(table.entries().begin(), table.entries().end(), named)) {
    return absl::NotFoundError(absl::StrCat(
        path, " has no token in force with that id. `invsort-server token list` shows the ids."));
  }
  return AppendLine(path, absl::StrCat("revoked ", id));
}

absl::StatusOr<TokenTable> ReadTokens(const std::string& path) {
  INVSORT_ASSIGN_OR_RETURN(const std::string text, ReadOperatorFile(path));
  return ParseOperatorFile<TokenTable>(path, text);
}

}  // namespace invsort::server
