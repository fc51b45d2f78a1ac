#include "server/rpc/audit_service.h"

#include <atomic>
#include <functional>
#include <utility>

#include "invsort/v1/audit.grpc.pb.h"
#include "server/audit/auditor.h"
#include "server/rpc/status.h"

namespace invsort::server {
namespace {

using Context = grpc::CallbackServerContext;

// Writes a feed to a stream. At any time just one task or write is outstanding, and only that
// finishes the call, so nothing here needs a lock. It deletes itself when the call is done.
template <typename Message>
class FeedWriter final : public grpc::ServerWriteReactor<Message> {
 public:
  FeedWriter(Dispatcher& dispatcher, absl::StatusOr<Ticket> ticket,
             std::function<FeedOr<Message>(const Identity&)> open)
      : dispatcher_(dispatcher) {
    if (!ticket.ok()) {
      this->Finish(ToGrpc(ticket.status()));
      return;
    }
    ticket_ = *std::move(ticket);
    dispatcher_.Post([this, open = std::move(open)] {
      FeedOr<Message> feed = open(ticket_->identity);
      if (!feed.ok()) return this->Finish(ToGrpc(feed.status()));
      feed_ = *std::move(feed);
      Pull();
    });
  }

  void OnWriteDone(bool ok) override {
    if (!ok) return this->Finish(grpc::Status::CANCELLED);
    dispatcher_.Post([this] { Pull(); });
  }

  void OnCancel() override { cancelled_ = true; }
  void OnDone() override { delete this; }

 private:
  void Pull() {
    if (cancelled_) return this->Finish(grpc::Status::CANCELLED);
    const absl::StatusOr<Pulled> pulled = dispatcher_.Pull(ticket_, *feed_, message_);
    if (!pulled.ok() || *pulled == Pulled::kEnd) return this->Finish(ToGrpc(pulled.status()));
    if (*pulled == Pulled::kMessage) return this->StartWrite(&message_);
    dispatcher_.PostLater([this] { Pull(); });
  }

  Dispatcher& dispatcher_;
  Ticket ticket_;
  std::unique_ptr<Feed<Message>> feed_;
  Message message_;
  std::atomic<bool> cancelled_ = false;
};

class Service final : public v1::AuditService::CallbackService {
 public:
  Service(Auditor& auditor, Dispatcher& dispatcher) : auditor_(auditor), dispatcher_(dispatcher) {}

  grpc::ServerUnaryReactor* ListJobs(Context* context, const v1::ListJobsRequest* request,
                                     v1::ListJobsResponse* response) override {
    return Answer(context, request, response, &Auditor::ListJobs);
  }

  grpc::ServerUnaryReactor* GetJob(Context* context, const v1::GetJobRequest* request,
                                   v1::Job* response) override {
    return Answer(context, request, response, &Auditor::GetJob);
  }

  grpc::ServerWriteReactor<v1::Job>* WatchJob(Context* context,
                                              const v1::WatchJobRequest* request) override {
    return Stream(context, request, &Auditor::WatchJob, Load::kCall);
  }

  grpc::ServerWriteReactor<v1::Result>* GetResult(Context* context,
                                                  const v1::GetResultRequest* request) override {
    return Stream(context, request, &Auditor::GetResult, Load::kDownload);
  }

  grpc::ServerWriteReactor<v1::LedgerChunk>* StreamLedger(
      Context* context, const v1::StreamLedgerRequest* request) override {
    return Stream(context, request, &Auditor::StreamLedger, Load::kDownload);
  }

  grpc::ServerUnaryReactor* ListLedgerEntries(Context* context,
                                              const v1::ListLedgerEntriesRequest* request,
                                              v1::ListLedgerEntriesResponse* response) override {
    return Answer(context, request, response, &Auditor::ListLedgerEntries);
  }

  grpc::ServerUnaryReactor* CheckLedger(Context* context, const v1::CheckLedgerRequest* request,
                                        v1::CheckLedgerResponse* response) override {
    return Answer(context, request, response, &Auditor::CheckLedger, Action::kRead,
                  Load::kDownload);
  }

  grpc::ServerUnaryReactor* SumSpend(Context* context, const v1::SumSpendRequest* request,
                                     v1::SumSpendResponse* response) override {
    return Answer(context, request, response, &Auditor::SumSpend);
  }

  grpc::ServerUnaryReactor* CancelJob(Context* context, const v1::CancelJobRequest* request,
                                      v1::Job* response) override {
    return Answer(context, request, response, &Auditor::CancelJob, Action::kCancel);
  }

  grpc::ServerUnaryReactor* CountJobs(Context* context, const v1::CountJobsRequest* request,
                                      v1::CountJobsResponse* response) override {
    return Answer(context, request, response, &Auditor::CountJobs);
  }

  grpc::ServerUnaryReactor* GetCaller(Context* context, const v1::GetCallerRequest* request,
                                      v1::GetCallerResponse* response) override {
    return Answer(context, request, response, &Auditor::GetCaller);
  }

 private:
  // Called through std::invoke, since GCC 12 with UBSan miscompiles `.*` in a lambda.
  template <typename Request, typename Response>
  using Method = absl::StatusOr<Response> (Auditor::*)(const Identity&, const Request&);

  // gRPC keeps the request and the response until the call is finished.
  template <typename Request, typename Response>
  grpc::ServerUnaryReactor* Answer(Context* context, const Request* request, Response* response,
                                   Method<Request, Response> method, Action action = Action::kRead,
                                   Load load = Load::kCall) {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    absl::StatusOr<Ticket> admitted = dispatcher_.Admit(AuthorizationOf(*context), action, load);
    if (!admitted.ok()) {
      reactor->Finish(ToGrpc(admitted.status()));
      return reactor;
    }
    dispatcher_.Post([=, this, ticket = *std::move(admitted)] {
      // Under load, work for callers who have given up would only keep the rest waiting.
      if (context->IsCancelled()) return reactor->Finish(grpc::Status::CANCELLED);
      absl::StatusOr<Response> answer = std::invoke(method, auditor_, ticket->identity, *request);
      if (answer.ok()) response->Swap(&*answer);
      reactor->Finish(ToGrpc(answer.status()));
    });
    return reactor;
  }

  template <typename Request, typename Message>
  grpc::ServerWriteReactor<Message>* Stream(Context* context, const Request* request,
                                            Method<Request, std::unique_ptr<Feed<Message>>> method,
                                            Load load) {
    return new FeedWriter<Message>(
        dispatcher_, dispatcher_.Admit(AuthorizationOf(*context), Action::kRead, load),
        [=, this](const Identity& who) { return std::invoke(method, auditor_, who, *request); });
  }

  Auditor& auditor_;
  Dispatcher& dispatcher_;
};

}  // namespace

std::shared_ptr<grpc::Service> MakeAuditService(Auditor& auditor, Dispatcher& dispatcher) {
  return std::make_shared<Service>(auditor, dispatcher);
}

std::string AuthorizationOf(const Context& context) {
  const auto found = context.client_metadata().find("authorization");
  if (found == context.client_metadata().end()) return "";
  return {found->second.data(), found->second.size()};
}

}  // namespace invsort::server
