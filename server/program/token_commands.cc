#include "server/program/token_commands.h"

#include <iostream>
#include <optional>

#include "absl/strings/str_format.h"
#include "server/access/tokens.h"
#include "server/base/status.h"

namespace invsort::server {

absl::Status CreateTokenCommand(const Flags& flags) {
  const std::optional<Role> role = ParseRole(flags.token_role);
  if (!role) return absl::InvalidArgumentError("--role must be oracle, auditor or admin.");
  INVSORT_ASSIGN_OR_RETURN(const NewToken made,
                           CreateToken(flags.gate.tokens, {flags.token_tenant, *role}));
  if (!(std::cout << made.token << '\n' << std::flush)) {
    INVSORT_RETURN_IF_ERROR(RevokeToken(flags.gate.tokens, made.id));
    return absl::FailedPreconditionError("Cannot print the new token, so it has been revoked.");
  }
  std::cerr << "Made token " << made.id << " for an " << flags.token_role << " of tenant "
            << flags.token_tenant << ". Keep it: only its hash is stored.\n";
  return absl::OkStatus();
}

absl::Status ListTokensCommand(const Flags& flags) {
  INVSORT_ASSIGN_OR_RETURN(const TokenTable table, ReadTokens(flags.gate.tokens));
  constexpr char kLine[] = "%-12s  %-7s  %s\n";
  std::cout << absl::StrFormat(kLine, "ID", "ROLE", "TENANT");
  for (const TokenTable::Entry& entry : table.entries()) {
    std::cout << absl::StrFormat(kLine, entry.Id(), RoleName(entry.identity.role),
                                 entry.identity.tenant);
  }
  return absl::OkStatus();
}

absl::Status RevokeTokenCommand(const Flags& flags) {
  INVSORT_RETURN_IF_ERROR(RevokeToken(flags.gate.tokens, flags.token_id));
  std::cerr << "Revoked token " << flags.token_id << ".\n";
  return absl::OkStatus();
}

}  // namespace invsort::server
