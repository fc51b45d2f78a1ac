// Bounds the large messages that many streams together have waiting. Each stream's own queues are
// short, but there can be thousands of streams. Thread-safe.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace invsort::server {

class Backlog {
 public:
  struct Release {
    std::size_t size;
    void operator()(Backlog* backlog) const { backlog->used_ -= size; }
  };

  // It counts for as long as its `claim` lives, and the backlog must outlive that.
  struct Message {
    std::string bytes;
    std::unique_ptr<Backlog, Release> claim{};
  };

  explicit Backlog(std::uint64_t capacity) : capacity_(capacity) {}

  // None if there is no room. There is always room for a small message, so that a flood of large
  // ones cannot turn a small job away.
  std::optional<Message> Admit(std::string bytes) {
    constexpr std::size_t kSmall = 16 << 10;
    std::optional<Message> message = Message{std::move(bytes)};
    const std::size_t size = message->bytes.size();
    if (size <= kSmall) return message;
    message->claim = {this, Release{size}};
    if (used_.fetch_add(size) + size > capacity_) message.reset();
    return message;
  }

 private:
  const std::uint64_t capacity_;
  std::atomic<std::uint64_t> used_ = 0;
};

}  // namespace invsort::server
