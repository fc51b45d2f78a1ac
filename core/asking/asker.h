// Where the algorithms meet the oracle. A task asks any number of questions and waits:
//
//   const Ticket ticket = asker.Ask(a, b, Phase::kProbing);
//   co_await asker.Answers();
//   if (asker[ticket] == Ordering::kLess) ...
//
// What all tasks ask before they wait is one round. A pair that was asked before is answered from
// the book, so an algorithm may ask freely and the oracle never sees a pair twice. An algorithm
// that knows more can say so with an Occasion.
//
// The algorithms number the items in a seeded random order, so "in index order" means "at random"
// to them. Only questions(), Bring(), Know() and Lookup() speak the job's own numbers.
#pragma once

#include <coroutine>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/asking/answer_book.h"
#include "core/asking/brought.h"
#include "core/asking/declines.h"
#include "core/asking/groups.h"
#include "core/asking/task.h"
#include "core/model/portable.h"
#include "core/model/terms.h"

namespace invsort::core {

// Tickets count up by one for each Ask(), and are good until the next wait after their answers.
using Ticket = std::size_t;

// What a caller can promise about a pair. A promise spares the book a search, which in a large job
// takes longer than all else that a question needs; a false one buys an answer twice. Promises
// last until Asker::ForgetPromises().
enum class Occasion : std::uint8_t {
  kAny,
  kLast,  // no task will ask it again
  kOnly,  // nor has any before
};

class Asker {
 public:
  // `terms` must outlive this.
  explicit Asker(const Terms& terms);

  // --- For the algorithms.

  // Asks how the group of head `a` compares with the group of head `b`.
  Ticket Ask(Item a, Item b, Phase phase, Occasion occasion = Occasion::kAny) {
    if (groups_.any_mixed()) [[unlikely]] {
      std::tie(a, b) = ChooseMembers(a, b);
    }
    asks_.push_back({a, b, phase, occasion});
    return asks_.size() - 1;
  }
  // Asks about these very items, whatever their groups.
  void AskItems(Item a, Item b, Phase phase) { asks_.push_back({a, b, phase, Occasion::kAny}); }
  // For a task that takes over from others, and so may ask any of their pairs.
  void ForgetPromises() { book_.FileLog(); }

  Ticket next_ticket() const { return asks_.size(); }
  Ordering operator[](Ticket ticket) const { return answers_[ticket]; }

  struct Wait : std::suspend_always {
    std::vector<std::coroutine_handle<>>* waiting;
    void await_suspend(std::coroutine_handle<> task) const { waiting->push_back(task); }
  };
  Wait Answers() { return {{}, &waiting_}; }

  const Terms& terms() const { return terms_; }
  Groups& groups() { return groups_; }
  const Groups& groups() const { return groups_; }
  const Brought& brought() const { return brought_; }
  Declines& declines() { return declines_; }
  const Declines& declines() const { return declines_; }
  Random& random() { return random_; }
  Money Price(ClassId a, ClassId b) const { return terms_.prices(a, b); }

  // --- For the engine, whose header describes these.

  void Bring(Item left, Item right, Ordering ordering) {
    if (left != right) brought_.Add({shuffled_[left], shuffled_[right], ordering});
  }
  void Know(Item left, Item right, Ordering ordering) {
    if (ordering == Ordering::kDeclined) [[unlikely]] {
      NoteDecline(shuffled_[left], shuffled_[right]);
      return;
    }
    constexpr std::size_t kMostUnfiled = 4096;
    known_.push_back({left, right, ordering});
    if (known_.size() == kMostUnfiled) FileKnown();
  }
  std::optional<Ordering> Lookup(Item left, Item right);
  std::span<const Question> questions() const { return questions_; }
  void Answer(std::size_t index, Ordering ordering) {
    given_[index] = ordering;
    arrivals_.push_back(static_cast<std::uint32_t>(index));
    if (ordering == Ordering::kDeclined || pointless_ > 0) [[unlikely]] {
      AnswerAmidDeclines(index);
    }
  }
  bool stale() const { return pointless_ > 0; }
  std::size_t unanswered() const { return questions_.size() - arrivals_.size(); }
  std::uint64_t rounds() const { return rounds_; }

  // Runs `task` and what it starts until all wait, which makes a round. It takes the place of any
  // earlier task.
  void Start(Task& task);
  // Leaves in questions() those that are unanswered and about no item that is set aside.
  void KeepWanted();
  // Once no question is unanswered, readies the answers. Start() or Resume() comes next. Only a
  // task that expects declines may be resumed after one.
  void EndRound();
  // Gives the waiting tasks their answers, and so makes the next round. It may have no questions.
  void Resume();

  // Brings book() up to date with Bring(), Know() and Answer().
  void FileAnswers();
  const AnswerBook& book() const { return book_; }
  // The job's number for each of the algorithms' items.
  const std::vector<Item>& originals() const { return originals_; }
  // The inverse.
  const std::vector<Item>& shuffled() const { return shuffled_; }

 private:
  struct Asked {
    Item left;
    Item right;
    Phase phase;
    Occasion occasion;
  };

  struct Known {
    Item left;
    Item right;
    Ordering ordering;
  };

  // A question of this round that the oracle must answer.
  struct Open {
    static constexpr AnswerBook::Slot kLogged = 0;  // it has no slot: its answer goes to the log

    std::uint32_t ticket;
    AnswerBook::Slot slot;
    bool swapped;  // the oracle sees the task's two items the other way round
  };

  AnswerBook::Note Find(Item a, Item b) const;
  std::pair<Item, Item> ChooseMembers(Item a, Item b) const;
  void FileBrought();
  void FileKnown();
  void MakeRound();
  std::vector<std::pair<std::size_t, std::uint32_t>> SearchBook();
  void PutQuestions();
  void NoteDecline(Item a, Item b);
  void AnswerAmidDeclines(std::size_t index);
  void ShowRoundToDeclines();
  bool IsPointless(std::size_t index) const;
  std::vector<bool> Answered() const;

  const Terms& terms_;
  Random random_;
  std::uint64_t side_seed_;
  std::vector<Item> originals_;
  std::vector<Item> shuffled_;
  Groups groups_;
  AnswerBook book_;
  Brought brought_;
  bool brought_filed_ = false;
  Declines declines_;
  // For each pair that this job had declined, by PairKey, how many such came before it.
  absl::flat_hash_map<std::uint64_t, std::size_t> declined_;
  std::size_t pointless_ = 0;  // unanswered questions about items that are set aside

  // Ask() only takes note. The book is read and written for a whole round at once, in tight loops
  // that can fetch its rows ahead of need.
  std::vector<Asked> asks_;             // by ticket
  std::vector<Ordering> answers_;       // by ticket
  std::vector<std::uint32_t> repeats_;  // tickets whose pair is open under another ticket
  std::vector<Question> questions_;
  std::vector<Open> open_;               // by question
  std::vector<Ordering> given_;          // by question
  std::vector<std::uint32_t> arrivals_;  // the questions answered
  std::size_t filed_ = 0;                // how many of those are in the book
  std::vector<Known> known_;             // not in the book yet
  bool any_known_ = false;
  std::uint64_t rounds_ = 0;
  std::vector<std::coroutine_handle<>> waiting_;
  std::vector<std::coroutine_handle<>> resuming_;
};

// Runs make(0), ..., make(count - 1) side by side, so that they share rounds.
Task SideBySide(Asker& asker, std::size_t count, std::function<Task(std::size_t)> make);

}  // namespace invsort::core
