// A block of memory that starts as zeros.
//
// A large one comes straight from the system, so a part that is never touched costs nothing, and it
// asks for huge pages, which spare it most page faults and TLB misses.
#pragma once

#include <cstddef>
#include <memory>

namespace invsort::core {

inline constexpr std::size_t kHugePage = std::size_t{2} << 20;

struct FreeZeroed {
  std::size_t bytes = 0;
  void operator()(void* memory) const;
};

template <typename Value>
using Zeroed = std::unique_ptr<Value, FreeZeroed>;

// Aligned to a cache line. Throws std::bad_alloc.
void* AllocateZeroed(std::size_t bytes);

template <typename Value>
Zeroed<Value> MakeZeroed(std::size_t count) {
  const std::size_t bytes = count * sizeof(Value);
  return {static_cast<Value*>(AllocateZeroed(bytes)), FreeZeroed{bytes}};
}

}  // namespace invsort::core
