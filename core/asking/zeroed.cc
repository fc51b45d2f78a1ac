#include "core/asking/zeroed.h"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

namespace invsort::core {
namespace {

constexpr std::size_t kCacheLine = 64;

std::size_t RoundUp(std::size_t bytes, std::size_t unit) {
  return (bytes + unit - 1) / unit * unit;
}

// Older kernels do not align a mapping to a huge page, so this maps one more and trims both ends.
void* MapHugePages(std::size_t bytes) {
  std::size_t room = bytes + kHugePage;
  void* const whole =
      mmap(nullptr, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (whole == MAP_FAILED) throw std::bad_alloc();
  void* start = whole;
  std::align(kHugePage, bytes, start, room);
  if (start != whole) munmap(whole, bytes + kHugePage - room);
  munmap(static_cast<char*>(start) + bytes, room - bytes);
#ifdef MADV_HUGEPAGE
  madvise(start, bytes, MADV_HUGEPAGE);
#endif
  return start;
}

}  // namespace

void* AllocateZeroed(std::size_t bytes) {
  if (bytes >= kHugePage) return MapHugePages(RoundUp(bytes, kHugePage));
  void* const memory = std::aligned_alloc(kCacheLine, RoundUp(bytes + 1, kCacheLine));
  if (memory == nullptr) throw std::bad_alloc();
  return std::memset(memory, 0, bytes);
}

void FreeZeroed::operator()(void* memory) const {
  if (bytes >= kHugePage) {
    munmap(memory, RoundUp(bytes, kHugePage));
  } else {
    std::free(memory);
  }
}

}  // namespace invsort::core
