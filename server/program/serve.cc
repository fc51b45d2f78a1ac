#include "server/program/serve.h"

#include <algorithm>
#include <iostream>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "server/access/loopback.h"
#include "server/audit/auditor.h"
#include "server/base/status.h"
#include "server/http/http_server.h"
#include "server/http/site.h"
#include "server/metrics/metrics.h"
#include "server/program/process.h"
#include "server/program/stores.h"
#include "server/rpc/audit_service.h"
#include "server/rpc/listener.h"
#include "server/rpc/sort_service.h"
#include "server/session/manager.h"

namespace invsort::server {
namespace {

constexpr char kHttpOff[] = "off";
constexpr absl::Duration kTrimInterval = absl::Seconds(10);
// For calls other than Sort, and for the last bytes to reach the clients.
constexpr absl::Duration kLastCalls = absl::Milliseconds(250);

std::string ToJson(const std::optional<std::string>& text) {
  if (!text) return "null";
  std::string json = "\"";
  for (const char c : *text) {
    const bool plain = static_cast<unsigned char>(c) >= 0x20 && c != '"' && c != '\\';
    json += plain ? std::string(1, c) : absl::StrFormat("\\u%04x", c);
  }
  return json + '"';
}

void Announce(const std::string& grpc, const std::optional<std::string>& http) {
  Log(LogLevel::kInfo, "listening for gRPC on " + grpc);
  std::cout << "{\"grpc\":" << ToJson(grpc) << ",\"http\":" << ToJson(http) << "}\n" << std::flush;
}

StopRequests::Cause RunUntilStopped(const StopRequests& stops, const JobManager& manager,
                                    Listener& listener) {
  bool serving = true;
  absl::Time trimmed = absl::Now();
  while (true) {
    const StopRequests::Cause cause = stops.Wait(absl::Milliseconds(500));
    if (cause != StopRequests::Cause::kNone) return cause;
    if (manager.Ready().ok() != serving) {
      serving = !serving;
      listener.SetServing(serving);
    }
    if (absl::Now() - trimmed >= kTrimInterval) {
      TrimMemory();
      trimmed = absl::Now();
    }
  }
}

void Drain(const Flags& flags, StopRequests::Cause cause, JobManager& manager,
           Dispatcher& dispatcher, Listener& listener) {
  // With the parent gone, nobody is left to wait for.
  const bool orphaned = cause == StopRequests::Cause::kStdinClosed;
  const absl::Duration delay = orphaned ? absl::ZeroDuration() : flags.drain_delay;
  const absl::Duration patience = orphaned ? kLastCalls : flags.drain_timeout;
  Log(LogLevel::kInfo, orphaned ? "stopping: standard input has closed" : "stopping on a signal");
  ExitAfter(delay + patience + absl::Seconds(2));
  manager.Retire();
  listener.SetServing(false);
  absl::SleepFor(delay);
  dispatcher.Drain();
  manager.Drain(patience);
  listener.Stop(kLastCalls);
}

// What the operator has said about who may call and at what prices.
struct Rules {
  Gate gate;
  std::optional<TlsKeys> tls;
  std::unique_ptr<PriceLists> price_lists;  // may be null
};

absl::StatusOr<Rules> ReadRules(const Flags& flags) {
  std::vector<std::string> addresses = {flags.listen};
  if (flags.http != kHttpOff) addresses.push_back(flags.http);
  INVSORT_ASSIGN_OR_RETURN(Gate gate, Gate::Open(flags.gate, addresses));
  INVSORT_ASSIGN_OR_RETURN(std::optional<TlsKeys> tls, LoadTlsKeys(flags.tls));
  INVSORT_ASSIGN_OR_RETURN(auto price_lists, OpenPriceLists(flags.price_lists));
  if (!std::all_of(addresses.begin(), addresses.end(), IsLoopbackAddress)) {
    if (!gate.requires_token()) {
      Log(LogLevel::kWarning, "--insecure: whoever reaches this server is an admin");
    } else if (!tls) {
      Log(LogLevel::kWarning, "tokens cross the network readable: add --tls-cert, or a TLS proxy");
    }
  }
  return Rules{std::move(gate), std::move(tls), std::move(price_lists)};
}

SortServiceOptions SortOptions(const Flags& flags, const Rules& rules) {
  const auto authorize = [&rules](const grpc::CallbackServerContext& context,
                                  SortCall call) -> absl::StatusOr<Caller> {
    const Action action = call == SortCall::kSort ? Action::kSort : Action::kRead;
    INVSORT_ASSIGN_OR_RETURN(Identity who, rules.gate.Admit(AuthorizationOf(context), action));
    return Caller{std::move(who.tenant)};
  };
  return {flags.limits, rules.price_lists.get(), authorize};
}

}  // namespace

absl::Status Serve(const Flags& flags) {
  const StopRequests stops(flags.exit_on_stdin_close);
  RaiseFileLimit();
  INVSORT_ASSIGN_OR_RETURN(const Rules rules, ReadRules(flags));
  INVSORT_ASSIGN_OR_RETURN(const std::unique_ptr<Store> store, OpenStore(flags));

  Metrics metrics;
  ManagerOptions manager_options;
  manager_options.limits = flags.limits;
  manager_options.workers = flags.workers;
  manager_options.price_lists = rules.price_lists.get();
  manager_options.observer = &metrics;
  JobManager manager(*store, manager_options);
  Auditor auditor(*store, rules.gate.requires_token(),
                  [&manager](const std::string& job_id) { manager.Recheck(job_id); });
  Dispatcher dispatcher(rules.gate, flags.audit_limits);

  const auto sort_service = MakeSortService(manager, SortOptions(flags, rules));
  const auto audit_service = MakeAuditService(auditor, dispatcher);
  ListenerOptions listener_options;
  listener_options.address = flags.listen;
  listener_options.tls = rules.tls;
  listener_options.services = {sort_service.get(), audit_service.get()};
  listener_options.limits = flags.limits;
  INVSORT_ASSIGN_OR_RETURN(const std::unique_ptr<Listener> listener,
                           Listener::Start(listener_options));

  std::unique_ptr<HttpServer> http;
  if (flags.http != kHttpOff) {
    const auto ready = [&manager] { return manager.Ready(); };
    const Site site{rules.gate, dispatcher, auditor, *store, metrics, ready};
    INVSORT_ASSIGN_OR_RETURN(http, HttpServer::Start(flags.http, rules.tls, site));
    Log(LogLevel::kInfo, absl::StrCat("the dashboard is at ", rules.tls ? "https://" : "http://",
                                      http->address(), "/"));
  }

  Announce(listener->address(), http ? std::optional(http->address()) : std::nullopt);
  Drain(flags, RunUntilStopped(stops, manager, *listener), manager, dispatcher, *listener);
  return absl::OkStatus();
}

}  // namespace invsort::server
