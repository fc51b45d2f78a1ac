#include "server/access/identity.h"

#include <algorithm>
#include <cstddef>

#include "absl/strings/ascii.h"

namespace invsort::server {
namespace {

constexpr std::size_t kMaxTenantBytes = 64;

bool IsTenantName(absl::string_view name) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '-';
  };
  return !name.empty() && name.size() <= kMaxTenantBytes && absl::ascii_isalnum(name.front()) &&
         std::all_of(name.begin(), name.end(), allowed);
}

}  // namespace

absl::string_view RoleName(Role role) {
  if (role == Role::kOracle) return "oracle";
  return role == Role::kAuditor ? "auditor" : "admin";
}

std::optional<Role> ParseRole(absl::string_view name) {
  for (const Role role : {Role::kOracle, Role::kAuditor, Role::kAdmin}) {
    if (name == RoleName(role)) return role;
  }
  return std::nullopt;
}

absl::Status Identity::May(Action action) const {
  if (role == Role::kAuditor && (action == Action::kSort || action == Action::kCancel)) {
    return absl::PermissionDeniedError(
        "An auditor's token only reads. Use one with the role oracle or admin.");
  }
  if (action == Action::kScrape && !SeesAllTenants()) {
    return absl::PermissionDeniedError(
        "The metrics cover all tenants. Use an admin's token, or an auditor's for the tenant *.");
  }
  return absl::OkStatus();
}

absl::Status Identity::Validate() const {
  if (tenant == kAllTenants) {
    if (role == Role::kAuditor) return absl::OkStatus();
    return absl::InvalidArgumentError(
        "Only an auditor may have the tenant *. Name the tenant that this token's jobs belong to.");
  }
  if (IsTenantName(tenant)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "A tenant's name is a letter or digit, then up to 63 letters, digits, dots, hyphens or "
      "underscores.");
}

}  // namespace invsort::server
