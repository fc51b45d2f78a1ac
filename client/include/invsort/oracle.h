// The interface for whatever answers questions: a model, a person, a lab.
//
// Questions come in batches. No question of a batch depends on another's answer, so an oracle may
// work on as many at once as it likes, and answer in any order from any thread.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "invsort/result.h"
#include "invsort/terms.h"

namespace invsort {

enum class Ordering : std::uint8_t {
  kLess = 1,  // left comes before right
  kEqual = 2,
  kGreater = 3,
};

// The same answer with left and right swapped.
constexpr Ordering Reverse(Ordering ordering) {
  return static_cast<Ordering>(4 - static_cast<int>(ordering));
}

// Reads the result of `<=>`, or of a function like strcmp.
template <typename Sign>
constexpr Ordering OrderingOf(Sign sign) {
  if (sign < 0) return Ordering::kLess;
  return sign > 0 ? Ordering::kGreater : Ordering::kEqual;
}

// Questions that need the oracle, as columns: question i asks how left()[i] compares with
// right()[i]. Pairs that the journal knows are already left out. Thread-safe, and valid until
// Oracle::Ask() returns.
class Batch {
 public:
  virtual ~Batch() = default;

  std::size_t size() const { return left().size(); }
  virtual std::span<const Item> left() const = 0;
  virtual std::span<const Item> right() const = 0;
  virtual std::span<const Money> prices() const = 0;

  // Answers one question, once. On return the answer is in the journal and on its way to the
  // server. It does not wait for the disk or the network.
  virtual void Answer(std::size_t index, Ordering ordering) = 0;
  // Answers every question in one step, for oracles that give millions of answers a second.
  virtual void AnswerAll(std::span<const Ordering> orderings) = 0;

  // False once the oracle should begin no more of these questions: the caller asked to stop, the
  // stream ended, or an answer was taken back. Answers to those already begun are still kept, and
  // whatever the job still needs comes again in a later batch.
  virtual bool wanted() const = 0;

  // Takes back the answer for a pair. Its charge stays, and the pair may be asked again.
  // False if the journal has no answer for it.
  virtual bool Retract(Item left, Item right) = 0;
  // Retracts the latest answer that still stands. False if there is none.
  virtual bool Undo() = 0;

  // The bill with every answer given so far, whether or not it has reached the server.
  virtual Progress progress() const = 0;
};

class Oracle {
 public:
  virtual ~Oracle() = default;

  // Answers the whole batch, unless it ceases to be wanted, and may take hours to. It runs on the
  // thread that called Client::Sort(). To give up, throw: the answers given so far are kept.
  virtual void Ask(Batch& batch) = 0;

  // True if asking again is free and gives the same answer. Such answers are not journalled, and
  // cannot be retracted.
  virtual bool repeatable() const { return false; }
};

}  // namespace invsort
