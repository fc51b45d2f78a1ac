// Every pair that has been asked, and its answer.
//
// A pair is filed under its later item. The algorithms admit items in index order and a newcomer
// asks most of the questions, so an item has at most about log N pairs, which fit one row of two
// cache lines. What does not fit in a row goes to a hash table.
//
// In a large job each visit to a row misses the cache, and most answers are never looked up. Those
// can go to a log instead, where ForEach() sees them and Find() does not until FileLog().
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "core/asking/answer_log.h"
#include "core/asking/zeroed.h"
#include "core/model/types.h"

namespace invsort::core {

class AnswerBook {
 public:
  // What is on file: how the later item compares with the earlier, 0 while that is open, and
  // whether this run of the plan has asked. An answer from the ledger starts out unasked, and
  // a brought one asked. A declined pair stays open.
  using Note = std::uint8_t;
  static constexpr Note kOrdering = 3;
  static constexpr Note kAsked = 4;

  // Where in the later item's row a pair is, or would be, filed.
  using Slot = std::uint8_t;

  static constexpr std::size_t kBytesPerItem = 128;
  // How many rows ahead of need a loop should fetch.
  static constexpr std::size_t kRowsAhead = 16;

  explicit AnswerBook(std::size_t items);

  // The pair's note, 0 if it has none; and its slot, or the one that Add() would give it.
  Note Find(Item later, Item earlier, Slot& slot) const {
    slot = static_cast<Slot>(Count(later) + 1);
    if (InHalf(later, 0, earlier) || (slot > kHalf && InHalf(later, kHalf, earlier))) [[unlikely]] {
      for (slot = 1; *Cell(later, slot) >> kNoteBits != earlier + 1;) ++slot;
      return *Cell(later, slot) & kNoteMask;
    }
    return slot < kSlots ? 0 : FindSpilled(later, earlier);
  }

  // Files a pair that is not on file.
  void Add(Item later, Item earlier, Note note) {
    const auto slot = static_cast<Slot>(Count(later) + 1);
    if (slot < kSlots) *Cell(later, 0) = kCountMark | slot;
    Write(later, earlier, slot, note);
  }

  void Write(Item later, Item earlier, Slot slot, Note note) {
    if (slot < kSlots) [[likely]] {
      *Cell(later, slot) = (earlier + 1) << kNoteBits | note;
    } else {
      WriteSpilled(later, earlier, note);
    }
  }

  // Keeps the answer to a pair that was asked, and is not on file.
  void Log(Item later, Item earlier, Ordering ordering) { log_.Add(later, earlier, ordering); }
  std::size_t logged() const { return log_.size(); }
  void FileLog();

  // GCC deletes a call whose only effect is a prefetch, unless it is inlined first.
  [[gnu::always_inline]] void Prefetch(Item later, Slot slot) const {
    __builtin_prefetch(Cell(later, slot % kSlots));
  }
  // Once slot 0 has arrived, fetches the rest of what Find() and Add() will touch.
  [[gnu::always_inline]] void PrefetchRest(Item later) const {
    Prefetch(later, Count(later) + 1U < kHalf ? 0 : kHalf);
  }

  // Calls visit(later, earlier, ordering) for each answer, in no particular order.
  template <typename Visit>
  void ForEach(Visit visit) const {
    ForEachWith<0>(visit);
  }
  // The same for those that are marked as asked.
  template <typename Visit>
  void ForEachAsked(Visit visit) const {
    ForEachWith<kAsked>(visit);
  }

 private:
  template <Note kMark, typename Visit>
  void ForEachWith(Visit visit) const {
    const auto offer = [&](Item later, Item earlier, std::uint32_t note) {
      if ((note & kOrdering) == 0 || (note & kMark) != kMark) return;
      visit(later, earlier, static_cast<Ordering>(note & kOrdering));
    };
    for (Item later = 0; later < items_; ++later) {
      for (Slot slot = Count(later); slot > 0; --slot) {
        const std::uint32_t cell = *Cell(later, slot);
        offer(later, (cell >> kNoteBits) - 1, cell);
      }
    }
    log_.Read([&](std::span<const AnswerLog::Entry> entries) {
      for (const auto entry : entries) visit(entry.left(), entry.right(), entry.ordering());
    });
    for (const auto& [key, note] : spilled_) {
      offer(static_cast<Item>(key >> 32), static_cast<Item>(key), note);
    }
  }

  static constexpr std::uint32_t kSlots = 32;
  static constexpr std::uint32_t kHalf = kSlots / 2;
  static constexpr std::uint32_t kNoteBits = 3;
  static constexpr std::uint32_t kNoteMask = 7;

  // A row's first word is its count, marked so that it can match no item.
  static constexpr std::uint32_t kCountMark = 1U << 31;

  // Has no branch, so that the compiler does it in a few vector instructions.
  bool InHalf(Item later, Slot first, Item earlier) const {
    const std::uint32_t* half = Cell(later, first);
    std::uint32_t found = 0;
    for (std::uint32_t i = 0; i < kHalf; ++i) found -= half[i] >> kNoteBits == earlier + 1;
    return found != 0;
  }

  // All first halves lie together, since most rounds need nothing else.
  std::uint32_t* Cell(Item item, Slot slot) const {
    return rows_.get() + (slot / kHalf * items_ + item) * kHalf + slot % kHalf;
  }
  Slot Count(Item item) const { return static_cast<Slot>(*Cell(item, 0)); }
  Note FindSpilled(Item later, Item earlier) const;
  void WriteSpilled(Item later, Item earlier, Note note);

  Zeroed<std::uint32_t> rows_;
  std::size_t items_;
  absl::flat_hash_map<std::uint64_t, Note> spilled_;
  AnswerLog log_;
};

}  // namespace invsort::core
