#include "server/program/flags.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdlib>
#include <limits>
#include <map>
#include <thread>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/model/types.h"
#include "server/program/process.h"

namespace invsort::server {
namespace {

constexpr int kUsageError = 2;
constexpr std::uint64_t kLargest = std::numeric_limits<std::int64_t>::max();

CLI::Option* AddCount(CLI::App& app, const std::string& name, std::uint64_t& count,
                      std::uint64_t most, const std::string& help) {
  return app.add_option(name, count, help)
      ->check(CLI::Range(std::uint64_t{1}, most).description(""))
      ->type_name("N")
      ->capture_default_str();
}

CLI::Option* AddSize(CLI::App& app, const std::string& name, std::uint64_t& bytes,
                     std::uint64_t most, const std::string& help) {
  return AddCount(app, name, bytes, most, help)
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true).description(""))
      ->type_name("SIZE");
}

CLI::Option* AddTime(CLI::App& app, const std::string& name, absl::Duration& time,
                     absl::Duration least, const std::string& help) {
  const auto read = [name, least, &time](const std::string& text) {
    const bool parsed = absl::ParseDuration(text, &time) || absl::ParseDuration(text + "s", &time);
    if (parsed && time >= least && time <= absl::Hours(24 * 365)) return;
    throw CLI::ValidationError(name, absl::StrCat("give a time such as 30s or 5m, from ",
                                                  absl::FormatDuration(least), " to a year"));
  };
  return app.add_option_function<std::string>(name, read, help)
      ->type_name("TIME")
      ->default_str(absl::FormatDuration(time));
}

void AddServing(CLI::App& app, Flags& flags) {
  static const std::map<std::string, LogLevel> levels = {
      {"debug", LogLevel::kDebug},     {"info", LogLevel::kInfo},   {"warn", LogLevel::kWarning},
      {"warning", LogLevel::kWarning}, {"error", LogLevel::kError}, {"off", LogLevel::kOff}};
  app.option_defaults()->group("Serving");
  app.add_option("--listen", flags.listen, "For gRPC: HOST:PORT (port 0 picks one) or unix:PATH")
      ->type_name("ADDRESS")
      ->capture_default_str();
  app.add_option("--http", flags.http, "For the dashboard, /metrics and /healthz: HOST:PORT or off")
      ->type_name("ADDRESS")
      ->capture_default_str();
  app.add_option_function<std::string>(
         "--log-level", [&flags](const std::string& name) { flags.log_level = levels.at(name); },
         "debug, info, warn, error or off")
      ->check(CLI::IsMember(levels).description(""))
      ->type_name("LEVEL")
      ->default_str("info");
  flags.workers = std::max<std::size_t>(flags.workers, std::thread::hardware_concurrency());
  AddCount(app, "--workers", flags.workers, 1024, "Threads that run jobs");
  AddTime(app, "--heartbeat-interval", flags.limits.heartbeat_interval, absl::Milliseconds(1),
          "Silence on a stream before a heartbeat");
  AddTime(app, "--drain-delay", flags.drain_delay, absl::ZeroDuration(),
          "On SIGTERM, how long to report not ready before ending streams");
  AddTime(app, "--drain-timeout", flags.drain_timeout, absl::ZeroDuration(),
          "How long streams then have to end");
  app.add_flag("--exit-on-stdin-close", flags.exit_on_stdin_close,
               "Stop when standard input closes, so as not to outlive a parent");
}

void AddStore(CLI::App& app, Flags& flags) {
  app.option_defaults()->group("Store");
  app.add_option("--store", flags.store,
                 "A postgresql:// URL, or a SQLite file (default: invsort/server.db in "
                 "$XDG_STATE_HOME or ~/.local/state)")
      ->type_name("PATH|URL");
  app.add_flag("--read-only", flags.read_only,
               "Only read the SQLite file, which another server may be using");
  app.add_flag("--skip-store-check", flags.skip_store_check,
               "Start without reading the whole SQLite file for damage");
}

void AddLimits(CLI::App& app, Limits& limits) {
  app.option_defaults()->group("Limits");
  AddCount(app, "--max-items", limits.max_items, core::kMaxItems, "Items in a job");
  AddCount(app, "--max-classes", limits.max_classes, core::kMaxClasses, "Classes in a job");
  AddCount(app, "--max-questions", limits.max_questions, kLargest, "Questions in a job");
  AddSize(app, "--max-name-bytes", limits.max_name_bytes, 512,
          "A class name, currency, price list name or request id");
  AddSize(app, "--max-label-bytes", limits.max_label_bytes, 2048, "A job's label");
  AddSize(app, "--max-message-bytes", limits.max_message_bytes, 1 << 30, "A message from a client");
  AddCount(app, "--max-jobs-per-tenant", limits.max_jobs_per_tenant, kLargest,
           "A tenant's jobs running at once");
  AddCount(app, "--max-streams-per-tenant", limits.max_streams_per_tenant, kLargest,
           "A tenant's open streams, with or without a job");
  AddSize(app, "--max-memory-bytes", limits.max_memory_bytes, kLargest,
          "Memory for all jobs (default: 3/4 of the machine's or container's)")
      ->default_str("");
  AddTime(app, "--first-message-timeout", limits.first_message_timeout, absl::Milliseconds(1),
          "Time for a stream to send its start or resume");
  AddTime(app, "--idle-timeout", limits.idle_timeout, absl::Milliseconds(1),
          "Time without answers before a job leaves memory; its stream stays");
}

void AddAuditLimits(CLI::App& app, AuditLimits& limits) {
  app.option_defaults()->group("Limits");
  AddCount(app, "--max-audit-calls", limits.max_calls, kLargest,
           "A tenant's audit calls and watchers at once");
  AddCount(app, "--max-audit-downloads", limits.max_downloads, kLargest,
           "A tenant's downloads and ledger checks at once");
  AddCount(app, "--audit-workers", limits.workers, 1024, "Threads that answer audit calls");
}

// An empty name, as from a shell variable that is not set, must not quietly turn a guard off.
CLI::Option* AddFile(CLI::App& app, const std::string& name, std::string& path,
                     const std::string& help) {
  const auto named = [](const std::string& text) { return text.empty() ? "name a file" : ""; };
  return app.add_option(name, path, help)->check(named)->type_name("FILE");
}

void AddAccess(CLI::App& app, Flags& flags) {
  app.option_defaults()->group("Access");
  AddFile(app, "--tokens", flags.gate.tokens, "Require a token from this file; see `token --help`");
  app.add_flag("--insecure", flags.gate.insecure, "Serve other machines even without tokens");
  AddFile(app, "--tls-cert", flags.tls.certificate,
          "Serve TLS on both ports with this certificate");
  AddFile(app, "--tls-key", flags.tls.key, "Its private key");
  AddFile(app, "--tls-client-ca", flags.tls.client_ca,
          "On gRPC, require a client certificate that this authority signed");
  AddFile(app, "--price-lists", flags.price_lists.path, "Named price lists that jobs may refer to");
  app.add_flag("--require-price-list", flags.price_lists.required,
               "Refuse jobs that bring prices of their own");
}

void AddTokenCommands(CLI::App& app, Flags& flags) {
  CLI::App* token = app.add_subcommand("token", "Make, list and revoke tokens, with no restart");
  token->require_subcommand(1);
  const auto add = [&](const char* name, Flags::Command command, const char* help) {
    CLI::App* added = token->add_subcommand(name, help);
    added->callback([&flags, command] { flags.command = command; });
    AddFile(*added, "--tokens", flags.gate.tokens, "The token file")
        ->envname("INVSORT_TOKENS")
        ->required();
    return added;
  };
  CLI::App* create = add("create", Flags::Command::kCreateToken, "Print a new token, once");
  create->add_option("--role", flags.token_role, "oracle, auditor or admin")->required();
  create->add_option("--tenant", flags.token_tenant, "Whose it is; * for an auditor of all")
      ->capture_default_str();
  add("list", Flags::Command::kListTokens, "Show the id, role and tenant of each token in force");
  add("revoke", Flags::Command::kRevokeToken, "End a token")
      ->add_option("ID", flags.token_id, "From `token list`")
      ->required();
}

void AddBackup(CLI::App& app, Flags& flags) {
  CLI::App* backup =
      app.add_subcommand("backup", "Copy the SQLite store, even while it is in use, to a new file");
  backup->add_option("FILE", flags.backup_file, "The copy")->required()->group("Arguments");
  backup->fallthrough()->callback([&flags] { flags.command = Flags::Command::kBackup; });
}

void AddImport(CLI::App& app, Flags& flags) {
  CLI::App* import = app.add_subcommand(
      "import", "Copy a SQLite store that is not in use into the empty PostgreSQL --store");
  import->add_option("FILE", flags.import_file, "The SQLite store")->required()->group("Arguments");
  import->fallthrough()->callback([&flags] { flags.command = Flags::Command::kImport; });
}

// CLI11 quotes the argument that it objects to, and a misplaced URL may hold a password.
std::string DescribeMistake(const CLI::App* app, const CLI::Error& error) {
  std::string text = CLI::FailureMessage::simple(app, error);
  const std::size_t secret = std::min(text.find("://"), text.find("password="));
  if (secret == std::string::npos) return text;
  return text.substr(0, secret) + "...\nA database's URL goes after --store.\n";
}

void ReadEnvironmentToo(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr() || option == app.get_version_ptr()) continue;
    const std::string name = absl::StrReplaceAll(option->get_single_name(), {{"-", "_"}});
    option->envname("INVSORT_" + absl::AsciiStrToUpper(name));
  }
}

// CLI11 2.4 drops a variable whose value fails its flag's check. This makes the check throw.
void RefuseDroppedVariables(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    const char* value = std::getenv(option->get_envname().c_str());
    if (option->count() == 0 && value != nullptr && *value != '\0') {
      option->add_result(value)->run_callback();
    }
  }
}

}  // namespace

std::variant<Flags, int> ParseFlags(int argc, const char* const* argv) {
  Flags flags;
  flags.limits.max_memory_bytes = MachineMemory() / 4 * 3;
  CLI::App app("Sorts items whose comparisons cost money, and keeps a ledger of every answer.",
               "invsort-server");
  app.footer(
      "Once it is listening it prints its addresses as one line of JSON. It logs to standard "
      "error.\nA SIZE may have a unit, as in 32MiB. A TIME is like 500ms, 30s or 5m.");
  app.set_version_flag("--version", "invsort-server " INVSORT_VERSION);
  app.option_defaults()->take_last();
  app.failure_message(DescribeMistake);
  AddBackup(app, flags);
  AddImport(app, flags);
  AddTokenCommands(app, flags);
  AddServing(app, flags);
  AddStore(app, flags);
  AddAccess(app, flags);
  AddLimits(app, flags.limits);
  AddAuditLimits(app, flags.audit_limits);
  ReadEnvironmentToo(app);
  try {
    app.parse(argc, argv);
    RefuseDroppedVariables(app);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kUsageError;
  }
  return flags;
}

}  // namespace invsort::server
