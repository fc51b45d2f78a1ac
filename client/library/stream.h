// One Sort call, from its first message to its status.
//
// A reading and a writing thread keep the stream alive however long the oracle thinks. Answers
// that arrive while the journal syncs leave together in the next message, so one sync serves many.
// Thread-safe. Destruction cancels the call, and drops answers that Flush() has not seen through.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <stop_token>
#include <thread>

#include "client/library/channel.h"
#include "invsort/client.h"
#include "invsort/v1/sort.pb.h"

namespace invsort::internal {

class Stream {
 public:
  // `journal`, if not null, is synced before any answer is sent.
  Stream(const ServerOptions& server, v1::SortRequest first, Journal* journal,
         std::function<void(const Progress&)> on_progress);
  ~Stream();

  // Waits for a message other than progress. None after the last, or on a request to stop.
  std::optional<v1::SortResponse> Next(const std::stop_token& stop);

  // Ends the stream if the server says nothing at all within `patience`.
  void AwaitGreeting(std::chrono::milliseconds patience, const std::stop_token& stop);

  // Queues answers, whose prices add up to `cost`.
  void Send(std::span<const std::uint64_t> ids, std::span<const Ordering> orderings, Money cost);
  // Waits until the queued answers are in the ledger, the stream has ended, or time is up.
  void Flush(std::chrono::milliseconds timeout);

  // Whether the first message left this machine.
  bool connected() const { return connected_; }
  bool ended() const;
  // Why it ended, for a stream that did so without a result.
  Error error() const;
  // Counts answers that are not yet acknowledged too.
  Progress progress() const;
  bool any_acknowledged() const;

 private:
  struct Call;

  void Read(v1::SortRequest first);
  void Receive(v1::SortResponse message);
  void Write(const std::stop_token& stop);
  std::optional<v1::SortRequest> NextRequest(const std::stop_token& stop);

  const Channel channel_;
  const std::chrono::milliseconds heartbeat_interval_;
  Journal* const journal_;
  const std::function<void(const Progress&)> on_progress_;
  const std::unique_ptr<Call> call_;
  std::atomic<bool> connected_ = false;

  mutable std::mutex mutex_;
  std::condition_variable_any received_;
  std::condition_variable_any queued_;
  std::deque<v1::SortResponse> inbox_;
  std::deque<v1::AnswerBatch> outbox_;
  std::uint64_t batches_sent_ = 0;
  std::uint64_t batches_acknowledged_ = 0;
  Progress progress_;
  bool greeted_ = false;
  bool ended_ = false;
  std::optional<Error> error_;

  std::thread reader_;
};

}  // namespace invsort::internal
