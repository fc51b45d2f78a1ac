#include "client/library/stream.h"

#include <utility>

#include "client/library/messages.h"
#include "invsort/v1/sort.grpc.pb.h"

namespace invsort::internal {
namespace {

constexpr std::size_t kMostAnswersInMessage = 65'536;

}  // namespace

struct Stream::Call {
  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientReaderWriter<v1::SortRequest, v1::SortResponse>> stream;
};

Stream::Stream(const ServerOptions& server, v1::SortRequest first, Journal* journal,
               std::function<void(const Progress&)> on_progress)
    : channel_(server),
      heartbeat_interval_(server.heartbeat_interval),
      journal_(journal),
      on_progress_(std::move(on_progress)),
      call_(std::make_unique<Call>()) {
  channel_.Authorize(call_->context);
  reader_ = std::thread(&Stream::Read, this, std::move(first));
}

Stream::~Stream() {
  call_->context.TryCancel();
  reader_.join();
}

std::optional<v1::SortResponse> Stream::Next(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  received_.wait(lock, stop, [this] { return ended_ || !inbox_.empty(); });
  if (inbox_.empty() || stop.stop_requested()) return std::nullopt;
  v1::SortResponse message = std::move(inbox_.front());
  inbox_.pop_front();
  return message;
}

void Stream::AwaitGreeting(std::chrono::milliseconds patience, const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  if (received_.wait_for(lock, stop, patience, [this] { return greeted_ || ended_; })) return;
  error_ = channel_.ToError({grpc::UNAVAILABLE, "it did not accept the job in time"});
  lock.unlock();
  call_->context.TryCancel();
}

void Stream::Send(std::span<const std::uint64_t> ids, std::span<const Ordering> orderings,
                  Money cost) {
  const std::lock_guard lock(mutex_);
  if (outbox_.empty() || outbox_.back().ids_size() + ids.size() > kMostAnswersInMessage) {
    outbox_.emplace_back();
  }
  outbox_.back().mutable_ids()->Add(ids.begin(), ids.end());
  auto& column = *outbox_.back().mutable_orderings();
  column.Reserve(outbox_.back().ids_size());
  int* next = column.AddNAlreadyReserved(static_cast<int>(orderings.size()));
  for (const Ordering ordering : orderings) *next++ = static_cast<int>(ordering);
  progress_.total_cost += cost;
  progress_.question_count += ids.size();
  queued_.notify_one();
}

void Stream::Flush(std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  received_.wait_for(lock, timeout, [this] {
    return ended_ || (outbox_.empty() && batches_acknowledged_ >= batches_sent_);
  });
}

bool Stream::ended() const {
  const std::lock_guard lock(mutex_);
  return ended_;
}

Error Stream::error() const {
  const std::lock_guard lock(mutex_);
  return error_.value_or(Error(Error::Code::kUnreachable, "The stream ended with no result."));
}

Progress Stream::progress() const {
  const std::lock_guard lock(mutex_);
  return progress_;
}

bool Stream::any_acknowledged() const {
  const std::lock_guard lock(mutex_);
  return batches_acknowledged_ > 0;
}

void Stream::Read(v1::SortRequest first) {
  call_->stream = v1::SortService::NewStub(channel_.get())->Sort(&call_->context);
  connected_ = call_->stream->Write(std::exchange(first, {}));
  {
    const std::jthread writer([this](const std::stop_token& stop) { Write(stop); });
    for (v1::SortResponse message; call_->stream->Read(&message);) {
      Receive(std::exchange(message, {}));
    }
  }
  const grpc::Status status = call_->stream->Finish();
  const std::lock_guard lock(mutex_);
  if (!status.ok() && !error_) error_ = channel_.ToError(status);
  ended_ = true;
  received_.notify_all();
}

void Stream::Receive(v1::SortResponse message) {
  if (message.has_progress() && on_progress_) on_progress_(FromMessage(message.progress()));
  const std::lock_guard lock(mutex_);
  greeted_ = true;
  if (message.has_progress()) {
    batches_acknowledged_ = message.progress().acknowledged_batches();
    progress_.rounds = message.progress().rounds();
    progress_.expected_question_count = message.progress().expected_question_count();
  } else {
    if (message.has_accepted()) progress_ = FromMessage(message.accepted().progress());
    if (!message.has_heartbeat()) inbox_.push_back(std::move(message));
  }
  received_.notify_all();
}

void Stream::Write(const std::stop_token& stop) {
  try {
    while (const auto request = NextRequest(stop)) {
      if (journal_ != nullptr && request->has_answers()) journal_->Sync();
      if (!call_->stream->Write(*request)) return;
    }
  } catch (const Error& error) {
    {
      const std::lock_guard lock(mutex_);
      error_ = error;
    }
    call_->context.TryCancel();
  }
}

std::optional<v1::SortRequest> Stream::NextRequest(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  queued_.wait_for(lock, stop, heartbeat_interval_, [this] { return !outbox_.empty(); });
  if (stop.stop_requested()) return std::nullopt;
  v1::SortRequest request;
  if (outbox_.empty()) {
    request.mutable_heartbeat();
  } else {
    *request.mutable_answers() = std::move(outbox_.front());
    outbox_.pop_front();
    ++batches_sent_;
  }
  return request;
}

}  // namespace invsort::internal
