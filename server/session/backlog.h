// Bounds the large messages that all streams together have waiting for a worker. Each stream's own
// queue is short, but there can be thousands of streams. Thread-safe.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>

namespace invsort::server {

class Backlog {
 public:
  // It counts for as long as it lives, and the backlog must outlive it.
  using Message = std::shared_ptr<const std::string>;

  explicit Backlog(std::uint64_t capacity) : capacity_(capacity) {}

  // Null if there is no room. There is always room for a small message, so that a flood of large
  // ones cannot turn a small job away.
  Message Admit(std::string bytes) {
    constexpr std::size_t kSmall = 16 << 10;
    const std::size_t size = bytes.size();
    if (size <= kSmall) return std::make_shared<const std::string>(std::move(bytes));
    const bool fits = (used_ += size) <= capacity_;
    Message message(new std::string(std::move(bytes)), [this](const std::string* text) {
      used_ -= text->size();
      delete text;
    });
    return fits ? message : nullptr;
  }

 private:
  const std::uint64_t capacity_;
  std::atomic<std::uint64_t> used_ = 0;
};

}  // namespace invsort::server
