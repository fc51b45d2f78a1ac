// --by: answers from the keys of one column, a whole batch at a time.
#pragma once

#include <cstdint>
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
    keys_.CompareAll(left, right, signs_);
    answers_.resize(signs_.size());
    Ordering* answer = answers_.data();
    for (const std::int8_t sign : signs_) *answer++ = static_cast<Ordering>(2 + sign);
    batch.AnswerAll(answers_);
  }

 private:
  const table::PackedKeys& keys_;
  bool reverse_;
  std::vector<std::int8_t> signs_;
  std::vector<Ordering> answers_;
};

}  // namespace invsort::cli
