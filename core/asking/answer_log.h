// A queue of answers, eight bytes each. It is written and read in order, so a long one costs no
// cache misses, and its memory goes back as it is emptied. It cannot hold a decline.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/asking/zeroed.h"
#include "core/model/types.h"

namespace invsort::core {

class AnswerLog {
 public:
  // How `left` compares with `right`.
  class Entry {
   public:
    Entry(Item left, Item right, Ordering ordering)
        : left_(left), rest_(right << 2 | static_cast<std::uint32_t>(ordering)) {}

    Item left() const { return left_; }
    Item right() const { return rest_ >> 2; }
    Ordering ordering() const { return static_cast<Ordering>(rest_ & 3); }

   private:
    Item left_;
    std::uint32_t rest_;
  };

  // Its owners move the answers elsewhere once it has this many, which bounds a job's memory.
  static constexpr std::size_t kFull = std::size_t{1} << 25;

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  void Add(Item left, Item right, Ordering ordering) {
    if (chunks_.empty() || chunks_.back().end == chunks_.back().capacity) [[unlikely]] {
      const std::size_t capacity = std::clamp(size_, kLeastChunk, kHugePage / sizeof(Entry));
      chunks_.push_back({MakeZeroed<Entry>(capacity), capacity});
    }
    Chunk& chunk = chunks_.back();
    chunk.entries.get()[chunk.end++] = {left, right, ordering};
    ++size_;
  }

  // Some of the oldest entries: at least one, unless there are none.
  std::span<const Entry> Front() const { return empty() ? Entries() : chunks_.front().Held(); }
  // Removes the first `count` of Front().
  void Pop(std::size_t count) {
    size_ -= count;
    chunks_.front().begin += count;
    if (chunks_.front().Held().empty()) chunks_.erase(chunks_.begin());
  }

  // Calls visit(entries) for all of them, a piece at a time, from the oldest.
  template <typename Visit>
  void Read(Visit visit) const {
    for (const Chunk& chunk : chunks_) visit(chunk.Held());
  }
  // The same, and leaves it empty.
  template <typename Visit>
  void Drain(Visit visit) {
    for (; !empty(); Pop(Front().size())) visit(Front());
  }

 private:
  using Entries = std::span<const Entry>;

  static constexpr std::size_t kLeastChunk = 64;

  struct Chunk {
    Zeroed<Entry> entries;
    std::size_t capacity;
    std::size_t begin = 0;
    std::size_t end = 0;

    Entries Held() const { return {entries.get() + begin, entries.get() + end}; }
  };

  std::vector<Chunk> chunks_;
  std::size_t size_ = 0;
};

}  // namespace invsort::core
