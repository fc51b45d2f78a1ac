#include "core/asking/answer_book.h"

namespace invsort::core {
namespace {

std::uint64_t Key(Item later, Item earlier) { return std::uint64_t{later} << 32 | earlier; }

}  // namespace

AnswerBook::AnswerBook(std::size_t items)
    : rows_(MakeZeroed<std::uint32_t>(items * kSlots)), items_(items) {}

void AnswerBook::FileLog() {
  log_.Drain([&](std::span<const AnswerLog::Entry> entries) {
    for (std::size_t i = 0; i < entries.size(); ++i) {
      if (i + kRowsAhead < entries.size()) Prefetch(entries[i + kRowsAhead].left(), 0);
      const AnswerLog::Entry entry = entries[i];
      Add(entry.left(), entry.right(), static_cast<Note>(entry.ordering()) | kAsked);
    }
  });
}

AnswerBook::Note AnswerBook::FindSpilled(Item later, Item earlier) const {
  const auto found = spilled_.find(Key(later, earlier));
  return found == spilled_.end() ? 0 : found->second;
}

void AnswerBook::WriteSpilled(Item later, Item earlier, Note note) {
  spilled_[Key(later, earlier)] = note;
}

}  // namespace invsort::core
