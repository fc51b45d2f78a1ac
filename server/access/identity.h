// Who is calling, and what each role may do. docs/access.md has the same rules as a table.
#pragma once

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace invsort::server {

// In place of an auditor's tenant.
inline constexpr char kAllTenants[] = "*";

// Values match those on the wire.
enum class Role { kOracle = 1, kAuditor = 2, kAdmin = 3 };

absl::string_view RoleName(Role role);
std::optional<Role> ParseRole(absl::string_view name);

enum class Action {
  kRead,    // jobs, ledgers, sums and quotes
  kSort,    // start or resume a job of the caller's own tenant
  kCancel,  // any job that the caller sees
  kScrape,  // the metrics, which cover all tenants
};

struct Identity {
  std::string tenant;
  Role role = Role::kAuditor;

  bool SeesAllTenants() const { return role == Role::kAdmin || tenant == kAllTenants; }
  bool Sees(absl::string_view owner) const { return SeesAllTenants() || owner == tenant; }

  // PERMISSION_DENIED if the role does not allow it. It depends on no job, so it reveals none.
  absl::Status May(Action action) const;

  // INVALID_ARGUMENT unless a token may be made for this tenant and role.
  absl::Status Validate() const;
};

}  // namespace invsort::server
