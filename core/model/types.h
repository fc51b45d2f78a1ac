// The words that every part of the core shares. Enum values match those on the wire.
#pragma once

#include <cstdint>

namespace invsort::core {

using Item = std::uint32_t;
using ClassId = std::uint8_t;
using Money = std::uint64_t;

inline constexpr int kMaxClasses = 256;
inline constexpr std::uint64_t kMaxItems = (std::uint64_t{1} << 28) - 1;
// Totals must fit a signed 64-bit column.
inline constexpr Money kMaxMoney = (Money{1} << 63) - 1;

enum class Ordering : std::uint8_t { kLess = 1, kEqual = 2, kGreater = 3 };

// The same answer with left and right swapped.
constexpr Ordering Reverse(Ordering ordering) {
  return static_cast<Ordering>(4 - static_cast<int>(ordering));
}

enum class Link : std::uint8_t { kLess = 1, kEqual = 2, kUnknown = 3 };

enum class Phase : std::uint8_t {
  kPlacing = 1,
  kProbing = 2,
  kPivoting = 3,
  kCertifying = 4,
  kStripeSorting = 5,
  kMerging = 6,
};

enum class Strategy : std::uint8_t { kTuned = 1, kPaper = 2 };

enum class Plan : std::uint8_t {
  kSinglePrice = 1,
  kCrossCheapest = 2,
  kCrossDearest = 3,
  kCrossBetween = 4,
  kGeneral = 5,
};

enum class Guarantee : std::uint8_t {
  kNone = 1,
  kMeasured = 2,
  kLogN = 3,
  kLogCubedN = 4,
  kSketched = 5,
};

// "How does `left` compare with `right`?"
struct Question {
  Item left;
  Item right;
  Phase phase;

  bool operator==(const Question&) const = default;
};

}  // namespace invsort::core
