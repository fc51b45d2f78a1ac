// Answers on their way from a message to the ledger.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/model/terms.h"
#include "invsort/v1/sort.pb.h"
#include "server/jobs/judge_roll.h"
#include "server/ledger/record.h"

namespace invsort::server {

// The classes of a question's items, the lesser first. In a large job finding them misses the
// cache, so it is done once and they go along with the question.
struct ClassPair {
  core::ClassId a = 0;
  core::ClassId b = 0;

  static ClassPair Of(const core::Terms& terms, core::Item left, core::Item right) {
    const int first = terms.item_classes[left];
    const int second = terms.item_classes[right];
    const int lesser = first < second ? first : second;
    return {static_cast<core::ClassId>(lesser),
            static_cast<core::ClassId>(first + second - lesser)};
  }
};

// INVALID_ARGUMENT, as "answers: id 7 <fault> Nothing in that batch was billed."
absl::Status BadAnswer(std::uint64_t id, const char* fault);

// An AnswerBatch whose columns are sound. Whether its ids are is not yet known.
class Replies {
 public:
  // Enrols its judges. `batch` must outlive the result.
  static absl::StatusOr<Replies> Check(const v1::AnswerBatch& batch, bool metered, JudgeRoll& roll);

  std::size_t size() const { return static_cast<std::size_t>(batch_->ids_size()); }
  std::uint64_t id(std::size_t i) const { return batch_->ids().data()[i]; }
  core::Ordering ordering(std::size_t i) const {
    return static_cast<core::Ordering>(batch_->orderings().data()[i]);
  }
  core::JudgeId judge(std::size_t i) const { return judges_.empty() ? 0 : judges_[i]; }
  // -1: the price.
  std::int64_t cost(std::size_t i) const {
    return batch_->costs().empty() ? -1 : batch_->costs().data()[i];
  }

 private:
  explicit Replies(const v1::AnswerBatch& batch) : batch_(&batch) {}

  const v1::AnswerBatch* batch_;
  std::vector<core::JudgeId> judges_;
};

// An entry's judge is still a number on the job's roll.
struct NewAnswers {
  std::vector<Entry> entries;
  std::vector<ClassPair> classes;  // one for each entry

  // Bills reply `i` as the answer to `question`.
  [[gnu::always_inline]] void Add(const core::Question& question, ClassPair pair, core::Money price,
                                  const Replies& replies, std::size_t i) {
    // Filled in place: copying a struct that was just written field by field stalls the processor.
    Entry& entry = entries.emplace_back();
    entry.left = question.left;
    entry.right = question.right;
    entry.ordering = replies.ordering(i);
    entry.phase = question.phase;
    entry.charge = replies.cost(i) < 0 ? price : static_cast<core::Money>(replies.cost(i));
    entry.asking = question.asking;
    entry.source = replies.cost(i) < 0 ? Source::kPriced : Source::kReported;
    entry.judge = replies.judge(i);
    classes.push_back(pair);
  }

  // Whether their charges come to no more than `room`.
  bool Fit(core::Money room) const;

  void Truncate(std::size_t size) {
    entries.resize(size);
    classes.resize(size);
  }
};

}  // namespace invsort::server
