#include "server/rpc/sort_service.h"

#include <atomic>
#include <string>
#include <utility>
#include <vector>

#include "invsort/v1/sort.grpc.pb.h"
#include "server/base/pool.h"
#include "server/base/status.h"
#include "server/jobs/parse.h"
#include "server/jobs/quote.h"
#include "server/rpc/status.h"

namespace invsort::server {
namespace {

constexpr std::size_t kQuoteThreads = 2;
constexpr std::size_t kMostWaitingQuotes = 32;

std::string ToString(const grpc::ByteBuffer& buffer) {
  std::string bytes;
  std::vector<grpc::Slice> slices;
  if (!buffer.Dump(&slices).ok()) return bytes;
  bytes.reserve(buffer.Length());
  for (const grpc::Slice& slice : slices) {
    bytes.append(reinterpret_cast<const char*>(slice.begin()), slice.size());
  }
  return bytes;
}

grpc::ByteBuffer ToBuffer(std::string bytes) {
  auto* owned = new std::string(std::move(bytes));
  const grpc::Slice slice(
      owned->data(), owned->size(), [](void* text) { delete static_cast<std::string*>(text); },
      owned);
  return {&slice, 1};
}

// Deletes itself when gRPC is done with it.
class SortReactor final : public grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>,
                          private Transport {
 public:
  SortReactor(JobManager& manager, std::function<absl::StatusOr<Caller>()> authorize)
      : authorize_(std::move(authorize)) {
    const absl::Status opened = Open(manager, authorize_());
    if (!opened.ok()) Finish(opened);
  }

 private:
  absl::Status Open(JobManager& manager, const absl::StatusOr<Caller>& caller) {
    INVSORT_RETURN_IF_ERROR(caller.status());
    INVSORT_ASSIGN_OR_RETURN(events_, manager.Open(*caller, *this));
    events_->OnOpen();
    return absl::OkStatus();
  }

  void Read() override { StartRead(&incoming_); }
  void Write(std::string message) override {
    ToBuffer(std::move(message)).Swap(&outgoing_);
    StartWrite(&outgoing_);
  }
  void Finish(const absl::Status& status) override {
    ServerBidiReactor::Finish(ToGrpc(refused_ ? refusal_ : status));
  }

  void OnReadDone(bool ok) override {
    if (!ok) return events_->OnReadsEnded();
    // A stream can last for days, and must not spend on after its token is revoked.
    if (absl::Status allowed = authorize_().status(); !allowed.ok()) {
      refusal_ = std::move(allowed);
      refused_ = true;
      return events_->OnReadsEnded();
    }
    std::string message = ToString(incoming_);
    incoming_.Clear();
    events_->OnRead(std::move(message));
  }
  void OnWriteDone(bool ok) override {
    outgoing_.Clear();
    events_->OnWritten(ok);
  }
  void OnCancel() override {
    if (events_ != nullptr) events_->OnCancel();
  }
  void OnDone() override { delete this; }

  const std::function<absl::StatusOr<Caller>()> authorize_;
  absl::Status refusal_;  // written once, before `refused_`
  std::atomic<bool> refused_ = false;
  std::shared_ptr<StreamEvents> events_;
  grpc::ByteBuffer incoming_;
  grpc::ByteBuffer outgoing_;
};

class SortService final
    : public v1::SortService::WithRawCallbackMethod_Sort<
          v1::SortService::WithRawCallbackMethod_Quote<v1::SortService::Service>> {
 public:
  SortService(JobManager& manager, SortServiceOptions options)
      : manager_(manager), options_(std::move(options)) {}

  grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>* Sort(
      grpc::CallbackServerContext* context) override {
    return new SortReactor(manager_, [=, this] { return Authorize(*context, SortCall::kSort); });
  }

  grpc::ServerUnaryReactor* Quote(grpc::CallbackServerContext* context,
                                  const grpc::ByteBuffer* request,
                                  grpc::ByteBuffer* response) override {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    absl::Status status = Authorize(*context, SortCall::kQuote).status();
    if (status.ok() && quoters_.waiting() >= kMostWaitingQuotes) {
      status = absl::ResourceExhaustedError("Too many quotes are waiting. Try again shortly.");
    }
    if (!status.ok()) {
      reactor->Finish(ToGrpc(status));
      return reactor;
    }
    quoters_.Post([=, this] {
      reactor->Finish(context->IsCancelled() ? grpc::Status::CANCELLED
                                             : ToGrpc(MakeQuote(*request, *response)));
    });
    return reactor;
  }

 private:
  absl::StatusOr<Caller> Authorize(const grpc::CallbackServerContext& context,
                                   SortCall call) const {
    return options_.authorize ? options_.authorize(context, call) : Caller();
  }

  absl::Status MakeQuote(const grpc::ByteBuffer& bytes, grpc::ByteBuffer& response) const {
    v1::QuoteRequest request;
    INVSORT_RETURN_IF_ERROR(ParseRequest(ToString(bytes), options_.limits, request));
    INVSORT_ASSIGN_OR_RETURN(const v1::QuoteResponse quote,
                             AnswerQuote(request, options_.limits, options_.price_lists));
    ToBuffer(quote.SerializeAsString()).Swap(&response);
    return absl::OkStatus();
  }

  JobManager& manager_;
  const SortServiceOptions options_;
  Pool quoters_{kQuoteThreads};
};

}  // namespace

std::shared_ptr<grpc::Service> MakeSortService(JobManager& manager, SortServiceOptions options) {
  return std::make_shared<SortService>(manager, std::move(options));
}

}  // namespace invsort::server
