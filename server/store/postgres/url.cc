#include "server/store/postgres/url.h"

#include <libpq-fe.h>

#include <memory>
#include <string_view>

#include "absl/strings/match.h"

namespace invsort::server {
namespace {

// An @ may only end the user and password.
bool HasStrayAt(std::string_view url) {
  url.remove_prefix(url.find("://") + 3);
  const std::size_t last = url.rfind('@');
  return last != std::string_view::npos && url.find_first_of("@/?") != last;
}

// Without its @host, user:password reads as host:port.
bool HasNumericPorts(const PQconninfoOption* option) {
  for (; option->keyword != nullptr; ++option) {
    if (option->val == nullptr || std::string_view(option->keyword) != "port") continue;
    return std::string_view(option->val).find_first_not_of("0123456789,") == std::string_view::npos;
  }
  return true;
}

}  // namespace

bool IsPostgresUrl(const std::string& store) {
  return absl::StartsWithIgnoreCase(store, "postgresql:") ||
         absl::StartsWithIgnoreCase(store, "postgres:") || absl::StrContains(store, "password=");
}

absl::Status CheckPostgresUrl(const std::string& url) {
  if (url.starts_with("postgresql://") || url.starts_with("postgres://")) {
    const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(
        PQconninfoParse(url.c_str(), nullptr), &PQconninfoFree);
    if (options && !HasStrayAt(url) && HasNumericPorts(options.get())) return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      "--store is not a valid PostgreSQL URL. Write "
      "postgresql://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE, with libpq's options, and "
      "percent-encode any of @ / ? & % within a part.");
}

}  // namespace invsort::server
