// invsort-server. It exits with 0 once stopped, 1 if it cannot start, and 2 on a bad flag.
#include <iostream>
#include <variant>

#include "server/base/log.h"
#include "server/program/flags.h"
#include "server/program/serve.h"
#include "server/program/stores.h"
#include "server/program/token_commands.h"

namespace invsort::server {
namespace {

absl::Status Run(const Flags& flags) {
  SetLogLevel(flags.log_level);
  switch (flags.command) {
    case Flags::Command::kBackup:
      return BackUpStore(flags);
    case Flags::Command::kImport:
      return ImportIntoStore(flags);
    case Flags::Command::kCreateToken:
      return CreateTokenCommand(flags);
    case Flags::Command::kListTokens:
      return ListTokensCommand(flags);
    case Flags::Command::kRevokeToken:
      return RevokeTokenCommand(flags);
    case Flags::Command::kServe:
      break;
  }
  return Serve(flags);
}

}  // namespace
}  // namespace invsort::server

int main(int argc, char** argv) {
  const auto parsed = invsort::server::ParseFlags(argc, argv);
  if (const int* exit_status = std::get_if<int>(&parsed)) return *exit_status;
  const absl::Status status = invsort::server::Run(std::get<invsort::server::Flags>(parsed));
  if (status.ok()) return 0;
  std::cerr << "invsort-server: " << status.message() << '\n';
  return 1;
}
