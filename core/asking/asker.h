// Where the algorithms meet the oracle. A task asks any number of questions and waits:
//
//   const Ticket ticket = asker.Ask(a, b, Phase::kProbing);
//   co_await asker.Answers();
//   if (asker[ticket] == Ordering::kLess) ...
//
// What all tasks ask before they wait is one round. A pair that was asked before is answered from
// the book, so an algorithm may ask freely and the oracle never sees a pair twice.
//
// The algorithms number the items in a seeded random order, so "in index order" means "at random"
// to them. Only questions(), Know() and Lookup() speak the job's own numbers.
#pragma once

#include <coroutine>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/asking/answer_book.h"
#include "core/asking/groups.h"
#include "core/asking/task.h"
#include "core/model/portable.h"
#include "core/model/terms.h"

namespace invsort::core {

// Tickets count up by one for each Ask(), and are good until the next wait after their answers.
using Ticket = std::size_t;

class Asker {
 public:
  // `terms` must outlive this.
  explicit Asker(const Terms& terms);

  // --- For the algorithms.

  // Asks how the group of head `a` compares with the group of head `b`.
  Ticket Ask(Item a, Item b, Phase phase) {
    if (groups_.any_mixed()) ChooseMembers(a, b);
    const Ticket ticket = asked_.size();
    const bool reversed = a < b;
    AnswerBook::Place place;
    const AnswerBook::Note note = book_.Find(reversed ? b : a, reversed ? a : b, place);
    asked_.push_back(Oriented(note, reversed));
    if (note != 0) {
      AskAgain({place, static_cast<std::uint32_t>(ticket), reversed, false}, note);
      return ticket;
    }
    book_.Add(place, AnswerBook::kAsked);
    const bool later_is_left = (Scramble(side_seed_ + Pack(place)) & 1) != 0;
    const Item ends[2] = {originals_[place.later], originals_[place.earlier]};
    questions_.push_back({ends[later_is_left ? 0 : 1], ends[later_is_left ? 1 : 0], phase});
    open_.push_back({place, static_cast<std::uint32_t>(ticket), reversed, later_is_left});
    return ticket;
  }

  Ticket next_ticket() const { return asked_.size(); }
  Ordering operator[](Ticket ticket) const { return answered_[ticket]; }

  // The answer that this run has already had for the two items, if any.
  std::optional<Ordering> Peek(Item a, Item b) const;
  void Prefetch(Item item) const { book_.Prefetch(item); }

  struct Wait : std::suspend_always {
    std::vector<std::coroutine_handle<>>* waiting;
    void await_suspend(std::coroutine_handle<> task) const { waiting->push_back(task); }
  };
  Wait Answers() { return {{}, &waiting_}; }

  const Terms& terms() const { return terms_; }
  Groups& groups() { return groups_; }
  const Groups& groups() const { return groups_; }
  Random& random() { return random_; }
  Money Price(ClassId a, ClassId b) const { return terms_.prices(a, b); }

  // --- For the engine, whose header describes these.

  void Know(Item left, Item right, Ordering ordering);
  std::optional<Ordering> Lookup(Item left, Item right) const;
  std::span<const Question> questions() const { return questions_; }
  void Answer(std::size_t index, Ordering ordering);
  std::size_t unanswered() const { return questions_.size() - answer_count_; }
  std::uint64_t rounds() const { return rounds_ + (round_counts() ? 1 : 0); }

  // Gives the waiting tasks their answers, and runs each until it waits again or ends.
  void Resume();

  const AnswerBook& book() const { return book_; }
  // The job's number for each of the algorithms' items.
  const std::vector<Item>& originals() const { return originals_; }
  // The inverse.
  const std::vector<Item>& shuffled() const { return shuffled_; }

 private:
  struct Open {
    AnswerBook::Place place;
    std::uint32_t ticket;
    bool reversed;  // the task asked about (earlier, later)
    bool later_is_left;
  };

  static Ordering Oriented(AnswerBook::Note note, bool reversed) {
    const auto ordering = static_cast<Ordering>(note & AnswerBook::kOrdering);
    return reversed ? Reverse(ordering) : ordering;
  }
  static std::uint64_t Pack(const AnswerBook::Place& place) {
    return std::uint64_t{place.later} << 32 | place.earlier;
  }

  bool round_counts() const { return !questions_.empty() || !from_ledger_.empty(); }
  void ChooseMembers(Item& a, Item& b) const;
  void AskAgain(const Open& open, AnswerBook::Note note);

  const Terms& terms_;
  Random random_;
  std::uint64_t side_seed_;
  std::vector<Item> originals_;
  std::vector<Item> shuffled_;
  Groups groups_;
  AnswerBook book_;

  std::vector<Ordering> asked_;     // by ticket, for the round being gathered
  std::vector<Ordering> answered_;  // by ticket, for the round before
  std::vector<Question> questions_;
  std::vector<Open> open_;     // one for each question
  std::vector<Open> repeats_;  // pairs asked twice in this round
  std::vector<std::pair<AnswerBook::Place, AnswerBook::Note>> from_ledger_;  // in this round
  std::size_t answer_count_ = 0;
  std::uint64_t rounds_ = 0;
  std::vector<std::coroutine_handle<>> waiting_;
  std::vector<std::coroutine_handle<>> resuming_;
};

// Runs make(0), ..., make(count - 1) side by side, so that they share rounds.
Task SideBySide(Asker& asker, std::size_t count, std::function<Task(std::size_t)> make);

}  // namespace invsort::core
