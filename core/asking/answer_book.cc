#include "core/asking/answer_book.h"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

namespace invsort::core {
namespace {

std::uint64_t Key(Item later, Item earlier) { return std::uint64_t{later} << 32 | earlier; }

// A large book is read at random, so huge pages spare it most page faults and TLB misses.
void* AllocateZeroed(std::size_t bytes) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  const std::size_t alignment = bytes >= 2 * kHugePage ? kHugePage : 128;
  bytes = (bytes / alignment + 1) * alignment;
  void* memory = std::aligned_alloc(alignment, bytes);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (alignment == kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return std::memset(memory, 0, bytes);
}

}  // namespace

AnswerBook::AnswerBook(std::size_t items)
    : rows_(static_cast<std::uint32_t*>(AllocateZeroed(items * kSlots * sizeof(std::uint32_t)))),
      items_(items) {}

void AnswerBook::Free::operator()(std::uint32_t* rows) const { std::free(rows); }

AnswerBook::Note AnswerBook::FindSpilled(Item later, Item earlier) const {
  const auto found = spilled_.find(Key(later, earlier));
  return found == spilled_.end() ? 0 : found->second;
}

void AnswerBook::WriteSpilled(Item later, Item earlier, Note note) {
  spilled_[Key(later, earlier)] = note;
}

}  // namespace invsort::core
