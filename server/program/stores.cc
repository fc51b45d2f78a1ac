#include "server/program/stores.h"

#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "server/base/status.h"
#include "server/store/sqlite/sqlite.h"

namespace invsort::server {
namespace {

absl::StatusOr<std::filesystem::path> StateFolder() {
  const char* state = std::getenv("XDG_STATE_HOME");
  if (state != nullptr && state[0] == '/') return std::filesystem::path(state) / "invsort";
  const char* home = std::getenv("HOME");
  if (home != nullptr && home[0] == '/')
    return std::filesystem::path(home) / ".local/state/invsort";
  return absl::FailedPreconditionError("HOME is not set, so give the store's path with --store.");
}

absl::StatusOr<std::string> SqlitePath(const Flags& flags) {
  if (absl::StrContains(flags.store, "://")) {
    return absl::InvalidArgumentError("--store must be the path of a SQLite file, not a URL.");
  }
  if (!flags.store.empty()) return flags.store;
  INVSORT_ASSIGN_OR_RETURN(const std::filesystem::path folder, StateFolder());
  std::error_code ignored;  // opening the file will say what is wrong
  if (std::filesystem::create_directories(folder, ignored)) {
    std::filesystem::permissions(folder, std::filesystem::perms::owner_all, ignored);
  }
  return (folder / "server.db").string();
}

absl::Status Naming(const std::string& path, const absl::Status& status) {
  if (status.ok() || absl::StartsWith(status.message(), "Cannot ")) return status;
  return {status.code(), absl::StrCat(Quoted(path), ": ", status.message())};
}

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenStore(const Flags& flags) {
  SqliteOptions options;
  INVSORT_ASSIGN_OR_RETURN(options.path, SqlitePath(flags));
  options.read_only = flags.read_only;
  options.check_pages = !flags.skip_store_check;
  absl::StatusOr<std::unique_ptr<Store>> store = OpenSqliteStore(options);
  INVSORT_RETURN_IF_ERROR(Naming(options.path, store.status()));
  Log(LogLevel::kInfo, "the store is " + Quoted(options.path));
  return store;
}

absl::Status BackUpStore(const Flags& flags) {
  INVSORT_ASSIGN_OR_RETURN(const std::string path, SqlitePath(flags));
  return Naming(path, BackUpSqlite(path, flags.backup_file));
}

}  // namespace invsort::server
