#include "core/asking/asker.h"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <tuple>

namespace invsort::core {
namespace {

std::vector<Item> ShuffledItems(std::size_t count, Random& random) {
  std::vector<Item> items(count);
  std::iota(items.begin(), items.end(), 0);
  random.Shuffle(items);
  return items;
}

std::vector<ClassId> ClassesOf(const std::vector<Item>& items, const Terms& terms) {
  std::vector<ClassId> classes(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) classes[i] = terms.item_classes[items[i]];
  return classes;
}

AnswerBook::Note NoteOf(Ordering ordering, bool reversed) {
  return static_cast<AnswerBook::Note>(reversed ? Reverse(ordering) : ordering);
}

}  // namespace

Asker::Asker(const Terms& terms)
    : terms_(terms),
      random_(terms.seed),
      side_seed_(random_.Next()),
      originals_(ShuffledItems(terms.item_classes.size(), random_)),
      shuffled_(originals_.size()),
      groups_(ClassesOf(originals_, terms), terms.prices),
      book_(originals_.size()) {
  for (Item item = 0; item < originals_.size(); ++item) shuffled_[originals_[item]] = item;
}

void Asker::ChooseMembers(Item& a, Item& b) const {
  if (!groups_.IsMixed(a) && !groups_.IsMixed(b)) return;
  const auto cheapest = groups_.CheapestPair(a, b);
  if (cheapest != std::pair(a, b) && !Peek(a, b)) std::tie(a, b) = cheapest;
}

void Asker::AskAgain(const Open& open, AnswerBook::Note note) {
  if ((note & AnswerBook::kOrdering) == 0) {
    repeats_.push_back(open);
  } else if ((note & AnswerBook::kAsked) == 0) {
    // A first run would still be waiting for this answer, so Peek() may not see it until Resume().
    from_ledger_.push_back({open.place, note});
  }
}

std::optional<Ordering> Asker::Peek(Item a, Item b) const {
  AnswerBook::Place place;
  const AnswerBook::Note note = book_.Find(std::max(a, b), std::min(a, b), place);
  if (note <= AnswerBook::kAsked) return std::nullopt;
  return Oriented(note, a < b);
}

void Asker::Know(Item left, Item right, Ordering ordering) {
  const Item a = shuffled_[left];
  const Item b = shuffled_[right];
  AnswerBook::Place place;
  [[maybe_unused]] const AnswerBook::Note note = book_.Find(std::max(a, b), std::min(a, b), place);
  assert(a != b && note == 0);
  book_.Add(place, NoteOf(ordering, a < b));
}

std::optional<Ordering> Asker::Lookup(Item left, Item right) const {
  const Item a = shuffled_[left];
  const Item b = shuffled_[right];
  AnswerBook::Place place;
  const AnswerBook::Note note = book_.Find(std::max(a, b), std::min(a, b), place);
  if ((note & AnswerBook::kOrdering) == 0) return std::nullopt;
  return Oriented(note, a < b);
}

void Asker::Answer(std::size_t index, Ordering ordering) {
  const Open& open = open_[index];
  const AnswerBook::Note note = NoteOf(ordering, !open.later_is_left);
  book_.Write(open.place, note | AnswerBook::kAsked);
  asked_[open.ticket] = Oriented(note, open.reversed);
  ++answer_count_;
}

void Asker::Resume() {
  assert(unanswered() == 0);
  for (const Open& repeat : repeats_) {
    AnswerBook::Place place;
    const AnswerBook::Note note = book_.Find(repeat.place.later, repeat.place.earlier, place);
    asked_[repeat.ticket] = Oriented(note, repeat.reversed);
  }
  for (const auto& [place, note] : from_ledger_) book_.Write(place, note | AnswerBook::kAsked);
  rounds_ = rounds();
  answered_.swap(asked_);
  asked_.clear();
  questions_.clear();
  open_.clear();
  repeats_.clear();
  from_ledger_.clear();
  answer_count_ = 0;

  resuming_.swap(waiting_);
  waiting_.clear();
  for (std::coroutine_handle<> task : resuming_) task.resume();
}

// Tasks are resumed in the order in which they waited, so this one always wakes after its own.
Task SideBySide(Asker& asker, std::size_t count, std::function<Task(std::size_t)> make) {
  // More tasks than this fill a batch anyway, and each holds memory.
  constexpr std::size_t kMostAtOnce = 32768;
  std::vector<Task> running;
  for (std::size_t next = 0;;) {
    std::erase_if(running, [](const Task& task) { return task.done(); });
    while (next < count && running.size() < kMostAtOnce) {
      Task task = make(next++);
      task.Start();
      if (!task.done()) running.push_back(std::move(task));
    }
    if (running.empty()) co_return;
    co_await asker.Answers();
  }
}

}  // namespace invsort::core
