// --by: answers from the keys of one column, a whole batch at a time.
#pragma once

#include <vector>

#include "client/table/keys.h"
#include "invsort/oracle.h"

namespace invsort::cli {

class ColumnOracle final : public Oracle {
 public:
  // `keys` must outlive the oracle.
  ColumnOracle(const table::PackedKeys& keys, bool reverse) : keys_(keys), reverse_(reverse) {}

  bool repeatable() const override { return true; }

  void Ask(Batch& batch) override {
    const auto left = reverse_ ? batch.right() : batch.left();
    const auto right = reverse_ ? batch.left() : batch.right();
    answers_.resize(left.size());
    for (std::size_t i = 0; i < left.size(); ++i) {
      if (i + kAhead < left.size()) {
        keys_.Prefetch(left[i + kAhead]);
        keys_.Prefetch(right[i + kAhead]);
      }
      // Arithmetic, not a branch: answers are as good as random, and the keys' loads can overlap.
      const int sign = keys_.Compare(left[i], right[i]);
      answers_[i] = static_cast<Ordering>(2 + int{sign > 0} - int{sign < 0});
    }
    batch.AnswerAll(answers_);
  }

 private:
  static constexpr std::size_t kAhead = 32;

  const table::PackedKeys& keys_;
  bool reverse_;
  std::vector<Ordering> answers_;
};

}  // namespace invsort::cli
