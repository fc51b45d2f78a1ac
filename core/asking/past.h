// The answers that a job had bought before this engine was made.
//
// If its client answered in order, a ledger holds them as the plan will ask for them again. So they
// wait in a log, and each round is answered from its front, with no search. From the first answer
// that is out of that order, the rest go into the asker's book, where the plan finds them as it
// asks. Either way the plan runs the same course.
#pragma once

#include "core/asking/answer_log.h"
#include "core/asking/asker.h"

namespace invsort::core {

class Past {
 public:
  // `asker` must outlive this.
  explicit Past(Asker& asker) : asker_(asker) {}

  // As Engine::Know().
  void Add(Item left, Item right, Ordering ordering) {
    if (ordering == Ordering::kDeclined || log_.size() == AnswerLog::kFull) [[unlikely]] {
      HandOver();
    }
    if (handed_over_) {
      asker_.Know(left, right, ordering);
    } else {
      log_.Add(left, right, ordering);
    }
  }

  // Answers what it can of a round that the asker has just made, and leaves the rest in the round.
  void AnswerRound();

  // Gives the asker all that is still here, and from now on all that is added.
  void HandOver();

 private:
  Asker& asker_;
  AnswerLog log_;
  bool handed_over_ = false;
};

}  // namespace invsort::core
