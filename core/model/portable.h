// Randomness and arithmetic that give the same bits on every platform and library version, which
// the standard distributions and std::log2 do not. A job's questions depend on both.
#pragma once

#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "absl/numeric/int128.h"

namespace invsort::core {

// The output function of SplitMix64 (Steele, Lea and Flood).
constexpr std::uint64_t Scramble(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(Scramble(seed)) {}

  std::uint64_t Next() { return Scramble(state_ += 0x9e3779b97f4a7c15); }

  // Uniform in [0, bound), to within bound / 2^64.
  std::uint64_t Below(std::uint64_t bound) {
    return absl::Uint128High64(absl::uint128(Next()) * bound);
  }

  template <typename Container>
  auto Pick(const Container& values) {
    return values[Below(values.size())];
  }

  template <typename T>
  void Shuffle(std::vector<T>& values) {
    for (std::size_t n = values.size(); n > 1; --n) std::swap(values[n - 1], values[Below(n)]);
  }

 private:
  std::uint64_t state_;
};

// log2(x) to within 0.09, and exact at powers of two.
inline double RoughLog2(double x) {
  int exponent = 0;
  const double fraction = std::frexp(x, &exponent);
  return exponent + 2 * fraction - 2;
}

}  // namespace invsort::core
