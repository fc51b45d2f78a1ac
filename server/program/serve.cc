#include "server/program/serve.h"

#include <iostream>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "server/base/status.h"
#include "server/program/process.h"
#include "server/program/stores.h"
#include "server/rpc/listener.h"
#include "server/rpc/sort_service.h"
#include "server/session/manager.h"

namespace invsort::server {
namespace {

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

void Drain(const Flags& flags, StopRequests::Cause cause, JobManager& manager, Listener& listener) {
  // With the parent gone, nobody is left to wait for.
  const bool orphaned = cause == StopRequests::Cause::kStdinClosed;
  const absl::Duration delay = orphaned ? absl::ZeroDuration() : flags.drain_delay;
  const absl::Duration patience = orphaned ? kLastCalls : flags.drain_timeout;
  Log(LogLevel::kInfo, orphaned ? "stopping: standard input has closed" : "stopping on a signal");
  ExitAfter(delay + patience + absl::Seconds(2));
  manager.Retire();
  listener.SetServing(false);
  absl::SleepFor(delay);
  manager.Drain(patience);
  listener.Stop(kLastCalls);
}

}  // namespace

absl::Status Serve(const Flags& flags) {
  const StopRequests stops(flags.exit_on_stdin_close);
  RaiseFileLimit();
  INVSORT_ASSIGN_OR_RETURN(const std::unique_ptr<Store> store, OpenStore(flags));

  ManagerOptions manager_options;
  manager_options.limits = flags.limits;
  manager_options.workers = flags.workers;
  JobManager manager(*store, manager_options);

  SortServiceOptions sort_options;
  sort_options.limits = flags.limits;
  const std::shared_ptr<grpc::Service> sort_service = MakeSortService(manager, sort_options);

  ListenerOptions listener_options;
  listener_options.address = flags.listen;
  listener_options.services = {sort_service.get()};
  listener_options.max_message_bytes = flags.limits.max_message_bytes;
  INVSORT_ASSIGN_OR_RETURN(const std::unique_ptr<Listener> listener,
                           Listener::Start(listener_options));

  Announce(listener->address(), std::nullopt);
  Drain(flags, RunUntilStopped(stops, manager, *listener), manager, *listener);
  return absl::OkStatus();
}

}  // namespace invsort::server
