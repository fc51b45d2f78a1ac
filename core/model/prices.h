// The price of one question for each pair of classes.
#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "core/model/types.h"

namespace invsort::core {

// Stands for a pair that may never be asked. It is dearer than any amount.
inline constexpr Money kForbidden = std::numeric_limits<Money>::max();

// A symmetric table. Only a class with itself may be forbidden; whoever fills the table from a
// user's terms checks that.
class PriceTable {
 public:
  PriceTable() = default;
  PriceTable(int class_count, Money cross, Money same)
      : size_(static_cast<std::size_t>(class_count)), cells_(size_ * size_, cross) {
    for (std::size_t c = 0; c < size_; ++c) cells_[c * size_ + c] = same;
  }

  int class_count() const { return static_cast<int>(size_); }
  Money operator()(ClassId a, ClassId b) const { return cells_[a * size_ + b]; }
  void Set(ClassId a, ClassId b, Money price) {
    cells_[a * size_ + b] = price;
    cells_[b * size_ + a] = price;
  }

  bool operator==(const PriceTable&) const = default;

 private:
  std::size_t size_ = 0;
  std::vector<Money> cells_;
};

}  // namespace invsort::core
