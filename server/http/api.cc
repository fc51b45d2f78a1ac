#include "server/http/api.h"

#include <algorithm>
#include <array>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "server/audit/auditor.h"
#include "server/base/status.h"
#include "server/http/json.h"

namespace invsort::server {
namespace {

struct Call {
  Auditor& auditor;
  Dispatcher& dispatcher;
  Ticket ticket;
  NamedValues parameters;
};

// A streamed body. Only the reply owns it, and that lasts until the sink has been called.
template <typename Message>
struct Body {
  Dispatcher& dispatcher;
  Ticket ticket;
  std::unique_ptr<Feed<Message>> feed;

  void Pull(const PieceSink& sink) {
    Message message;
    const absl::StatusOr<Pulled> pulled = dispatcher.Pull(ticket, *feed, message);
    if (!pulled.ok()) return sink(pulled.status());
    if (*pulled == Pulled::kEnd) return sink(std::string());
    if (*pulled == Pulled::kNothingYet) return dispatcher.PostLater([this, sink] { Pull(sink); });
    if constexpr (std::is_same_v<Message, std::string>) {
      sink(std::move(message));
    } else {
      sink(ToJsonLine(message));
    }
  }
};

HttpReply ToReply(const Call& /*call*/, const google::protobuf::Message& message) {
  return JsonReply(message);
}

template <typename Message>
HttpReply ToReply(const Call& call, std::unique_ptr<Feed<Message>> feed) {
  HttpReply reply;
  if constexpr (std::is_same_v<Message, std::string>) {
    reply.headers = {{"Content-Type", "text/csv; charset=utf-8"},
                     {"Content-Disposition", "attachment; filename=ledger.csv"}};
  } else {
    reply.headers = {{"Content-Type", "application/x-ndjson"}};
  }
  reply.headers.emplace_back("X-Accel-Buffering", "no");  // or nginx holds back a watcher's lines
  const auto body = std::make_shared<Body<Message>>(call.dispatcher, call.ticket, std::move(feed));
  reply.stream = [body](PieceSink sink) {
    body->dispatcher.Post([raw = body.get(), sink = std::move(sink)] { raw->Pull(sink); });
  };
  return reply;
}

template <typename Request, typename Response>
absl::StatusOr<HttpReply> Invoke(const Call& call,
                                 Response (Auditor::*method)(const Identity&, const Request&)) {
  Request request;
  INVSORT_RETURN_IF_ERROR(ReadParameters(call.parameters, request));
  INVSORT_ASSIGN_OR_RETURN(auto response, (call.auditor.*method)(call.ticket->identity, request));
  return ToReply(call, std::move(response));
}

template <auto kMethod>
absl::StatusOr<HttpReply> Run(const Call& call) {
  return Invoke(call, kMethod);
}

struct Route {
  const char* pattern;  // with * for the job's id
  absl::StatusOr<HttpReply> (*run)(const Call&);
  Load load = Load::kCall;
};

constexpr std::array<Route, 11> kRoutes = {{
    {"caller", Run<&Auditor::GetCaller>},
    {"job_counts", Run<&Auditor::CountJobs>},
    {"spend", Run<&Auditor::SumSpend>},
    {"jobs", Run<&Auditor::ListJobs>},
    {"jobs/*", Run<&Auditor::GetJob>},
    {"jobs/*/watch", Run<&Auditor::WatchJob>},
    {"jobs/*/result", Run<&Auditor::GetResult>, Load::kDownload},
    {"jobs/*/ledger", Run<&Auditor::StreamLedger>, Load::kDownload},
    {"jobs/*/ledger.csv", Run<&Auditor::StreamLedgerCsv>, Load::kDownload},
    {"jobs/*/ledger/entries", Run<&Auditor::ListLedgerEntries>},
    {"jobs/*/ledger/check", Run<&Auditor::CheckLedger>, Load::kDownload},
}};

}  // namespace

void ServeApi(Auditor& auditor, Dispatcher& dispatcher, absl::string_view route,
              const HttpRequest& request, ReplySink sink) {
  NamedValues parameters = request.query;
  std::vector<std::string> steps = absl::StrSplit(route, '/');
  if (steps.size() > 1)
    parameters.emplace_back("job_id", std::exchange(steps[1], std::string("*")));
  const std::string pattern = absl::StrJoin(steps, "/");
  const auto* found = std::find_if(kRoutes.begin(), kRoutes.end(),
                                   [&](const Route& known) { return pattern == known.pattern; });
  if (found == kRoutes.end()) {
    return sink(ErrorReply(absl::NotFoundError("The API has no such route. Try /api/v1/jobs.")));
  }
  absl::StatusOr<Ticket> ticket =
      dispatcher.Admit(request.authorization, Action::kRead, found->load);
  if (!ticket.ok()) return sink(ErrorReply(ticket.status()));

  dispatcher.Post([call = Call{auditor, dispatcher, *std::move(ticket), std::move(parameters)},
                   run = found->run, sink = std::move(sink)] {
    absl::StatusOr<HttpReply> reply = run(call);
    sink(reply.ok() ? *std::move(reply) : ErrorReply(reply.status()));
  });
}

}  // namespace invsort::server
