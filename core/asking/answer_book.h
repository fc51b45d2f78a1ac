// Every pair that has been asked, and its answer.
//
// A pair is filed under its later item. The algorithms admit items in index order and a newcomer
// asks most of the questions, so each item files about log N pairs, in one row of two cache lines,
// and a round walks the rows in order. What does not fit in a row goes to a hash table.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/model/types.h"

namespace invsort::core {

class AnswerBook {
 public:
  // What is on file: how the later item compares with the earlier, 0 while that is open, and
  // whether this run of the plan has asked. An answer from the ledger starts out unasked.
  using Note = std::uint8_t;
  static constexpr Note kOrdering = 3;
  static constexpr Note kAsked = 4;

  // Where a pair is, or would be, filed.
  struct Place {
    Item later;
    Item earlier;
    std::uint32_t slot;
  };

  static constexpr std::size_t kBytesPerItem = 129;

  explicit AnswerBook(std::size_t items);

  // The pair's note, 0 if it has none; and its place, which is good for the next Write() and, once
  // written, for good.
  Note Find(Item later, Item earlier, Place& place) const {
    const std::uint32_t* row = Row(later);
    const std::uint32_t count = counts_[later];
    place = {later, earlier, count};
    if (InHalf(row, earlier) || (count > kHalf && InHalf(row + kHalf, earlier))) {
      place.slot = 0;
      while (row[place.slot] >> kNoteBits != earlier + 1) ++place.slot;
      return row[place.slot] & kNoteMask;
    }
    return count < kSlots ? 0 : FindSpilled(later, earlier);
  }

  // Files a pair that Find() did not find.
  void Add(const Place& place, Note note) {
    if (place.slot < kSlots) ++counts_[place.later];
    Write(place, note);
  }

  void Write(const Place& place, Note note) {
    if (place.slot < kSlots) {
      Row(place.later)[place.slot] = (place.earlier + 1) << kNoteBits | note;
    } else {
      WriteSpilled(place, note);
    }
  }

  void Prefetch(Item item) const {
    __builtin_prefetch(Row(item));
    __builtin_prefetch(Row(item) + kHalf);
  }

  // Calls visit(later, earlier, ordering) for each answer, in no particular order.
  template <typename Visit>
  void ForEach(Visit visit) const {
    const auto offer = [&](Item later, Item earlier, std::uint32_t note) {
      if ((note & kOrdering) != 0) visit(later, earlier, static_cast<Ordering>(note & kOrdering));
    };
    for (Item later = 0; later < counts_.size(); ++later) {
      const std::uint32_t* row = Row(later);
      for (int i = 0; i < counts_[later]; ++i) offer(later, (row[i] >> kNoteBits) - 1, row[i]);
    }
    for (const auto& [key, note] : spilled_) {
      offer(static_cast<Item>(key >> 32), static_cast<Item>(key), note);
    }
  }

 private:
  static constexpr std::uint32_t kSlots = 32;
  static constexpr std::uint32_t kHalf = kSlots / 2;
  static constexpr std::uint32_t kNoteBits = 3;
  static constexpr std::uint32_t kNoteMask = 7;

  struct Free {
    void operator()(std::uint32_t* rows) const;
  };

  // Has no branch, so that the compiler does it in a few vector instructions.
  static bool InHalf(const std::uint32_t* half, Item earlier) {
    std::uint32_t found = 0;
    for (std::uint32_t i = 0; i < kHalf; ++i) found -= half[i] >> kNoteBits == earlier + 1;
    return found != 0;
  }

  std::uint32_t* Row(Item item) const { return rows_.get() + std::size_t{item} * kSlots; }
  Note FindSpilled(Item later, Item earlier) const;
  void WriteSpilled(const Place& place, Note note);

  std::unique_ptr<std::uint32_t, Free> rows_;
  std::vector<std::uint8_t> counts_;
  absl::flat_hash_map<std::uint64_t, Note> spilled_;
};

}  // namespace invsort::core
