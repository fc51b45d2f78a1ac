#include "core/asking/asker.h"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <utility>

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

constexpr std::size_t kRowsAhead = AnswerBook::kRowsAhead;

// Thousands of tasks can wait for one round, and by then their frames have left the cache.
constexpr std::size_t kTasksAhead = 4;

[[gnu::always_inline]] inline void PrefetchFrame(std::coroutine_handle<> task) {
  const char* const frame = static_cast<const char*>(task.address());
  for (int line = 0; line < 5; ++line) __builtin_prefetch(frame + 64 * line);
}

// An answer, or its reverse. It has no branch, since no processor can predict `reverse`.
std::uint8_t Turn(std::uint8_t ordering, bool reverse) {
  return ordering ^ (((ordering & 1U) << 1) & (0U - static_cast<unsigned>(reverse)));
}

AnswerBook::Note NoteOf(Ordering ordering, bool reverse) {
  return Turn(static_cast<std::uint8_t>(ordering), reverse);
}

Ordering OrderingOf(AnswerBook::Note note, bool reverse) {
  return static_cast<Ordering>(Turn(note & AnswerBook::kOrdering, reverse));
}

template <typename Pair>
Item Later(const Pair& pair) {
  return std::max(pair.left, pair.right);
}

}  // namespace

Asker::Asker(const Terms& terms)
    : terms_(terms),
      random_(terms.seed),
      side_seed_(random_.Next()),
      originals_(ShuffledItems(terms.item_classes.size(), random_)),
      shuffled_(originals_.size()),
      groups_(ClassesOf(originals_, terms), terms.prices),
      book_(originals_.size()),
      declines_(originals_.size()) {
  for (Item item = 0; item < originals_.size(); ++item) shuffled_[originals_[item]] = item;
}

AnswerBook::Note Asker::Find(Item a, Item b) const {
  AnswerBook::Slot slot = 0;
  return book_.Find(std::max(a, b), std::min(a, b), slot);
}

std::pair<Item, Item> Asker::ChooseMembers(Item a, Item b) const {
  const std::pair heads(a, b);
  if (!groups_.IsMixed(a) && !groups_.IsMixed(b)) return heads;
  const auto cheapest = groups_.CheapestPair(a, b);
  return cheapest == heads || (Find(a, b) & AnswerBook::kAsked) != 0 ? heads : cheapest;
}

void Asker::FileBrought() {
  if (std::exchange(brought_filed_, true) || brought_.empty()) return;
  brought_.Vote();
  brought_.FindCopies(groups_);
  declines_.Bring(brought_);
  for (const Verdict& verdict : brought_.chosen()) {
    if (verdict.ordering == Ordering::kDeclined) continue;
    book_.Add(verdict.right, verdict.left, NoteOf(verdict.ordering, true) | AnswerBook::kAsked);
  }
  any_known_ = true;
}

void Asker::FileKnown() {
  FileBrought();
  // A question that was dropped is on file already, and may yet be answered.
  const bool may_be_on_file = declines_.any() || !brought_.empty();
  for (Known& known : known_)
    known = {shuffled_[known.left], shuffled_[known.right], known.ordering};
  for (std::size_t i = 0; i < known_.size(); ++i) {
    if (i + kRowsAhead < known_.size()) book_.Prefetch(Later(known_[i + kRowsAhead]), 0);
    const auto [a, b, ordering] = known_[i];
    const Item later = std::max(a, b);
    AnswerBook::Slot slot = 0;
    const AnswerBook::Note note = may_be_on_file ? book_.Find(later, a ^ b ^ later, slot) : 0;
    if (note == 0) {
      book_.Add(later, a ^ b ^ later, NoteOf(ordering, a < b));
    } else if (note == AnswerBook::kAsked) {
      book_.Write(later, a ^ b ^ later, slot, note | NoteOf(ordering, a < b));
    }
  }
  any_known_ |= !known_.empty();
  known_.clear();
}

std::optional<Ordering> Asker::Lookup(Item left, Item right) {
  FileAnswers();
  book_.FileLog();
  if (declined_.contains(PairKey(shuffled_[left], shuffled_[right]))) return Ordering::kDeclined;
  if (brought_.Has(shuffled_[left], shuffled_[right])) return std::nullopt;
  const AnswerBook::Note note = Find(shuffled_[left], shuffled_[right]);
  if ((note & AnswerBook::kOrdering) == 0) return std::nullopt;
  return OrderingOf(note, shuffled_[left] < shuffled_[right]);
}

void Asker::MakeRound() {
  FileKnown();
  const std::vector<std::pair<std::size_t, std::uint32_t>> declined = SearchBook();
  PutQuestions();
  if (declined.empty()) return;

  // Declines from the ledger take effect in the order that they came, as they did at the time.
  ShowRoundToDeclines();
  for (const auto& [when, ticket] : declined) declines_.Decline(ticket);
  KeepWanted();
}

// Answers what it can of asks_ from the book, and lists the rest in open_. Returns the tickets that
// this job has had declined before, each after the number of declines that came before it.
std::vector<std::pair<std::size_t, std::uint32_t>> Asker::SearchBook() {
  const std::size_t count = asks_.size();
  answers_.resize(count);
  open_.resize(count);
  // Once the book has answers from elsewhere, any pair may be in it, and a log saves nothing.
  const bool trusting = !any_known_;
  std::size_t open = 0;
  bool any_new = false;  // to this run, even if the ledger has it
  std::vector<std::pair<std::size_t, std::uint32_t>> declined;
  for (std::uint32_t ticket = 0; ticket < count; ++ticket) {
    const Asked& asked = asks_[ticket];
    if (trusting && asked.occasion == Occasion::kOnly) {
      open_[open++] = {ticket, Open::kLogged, false};
      continue;
    }
    if (ticket + 2 * kRowsAhead < count) {
      book_.Prefetch(Later(asks_[ticket + 2 * kRowsAhead]), 0);
      book_.PrefetchRest(Later(asks_[ticket + kRowsAhead]));
    }
    const Item later = Later(asked);
    const Item earlier = asked.left ^ asked.right ^ later;
    AnswerBook::Slot slot = 0;
    const AnswerBook::Note note = book_.Find(later, earlier, slot);
    any_new |= (note & AnswerBook::kAsked) == 0;
    if (note == AnswerBook::kAsked) {
      repeats_.push_back(ticket);
    } else if (note != 0) {
      book_.Write(later, earlier, slot, note | AnswerBook::kAsked);
      answers_[ticket] = OrderingOf(note, asked.left < asked.right);
    } else if (trusting && asked.occasion == Occasion::kLast) {
      open_[open++] = {ticket, Open::kLogged, false};
    } else {
      book_.Add(later, earlier, AnswerBook::kAsked);
      if (!trusting && declined_.contains(PairKey(later, earlier))) [[unlikely]] {
        answers_[ticket] = Ordering::kDeclined;
        declined.emplace_back(declined_.at(PairKey(later, earlier)), ticket);
      } else {
        open_[open++] = {ticket, slot, false};
      }
    }
  }
  open_.resize(open);
  rounds_ += any_new || open > 0 ? 1 : 0;
  std::ranges::sort(declined);
  return declined;
}

// Makes a question of each entry of open_. The loop is kept short and free of branches, so that the
// processor has many of its cache misses under way at once.
void Asker::PutQuestions() {
  questions_.resize(open_.size());
  given_.resize(open_.size());
  const Asked* const asks = asks_.data();
  const Item* const originals = originals_.data();
  const std::uint64_t seed = side_seed_;
  Question* question = questions_.data();
  for (Open& open : open_) {
    const Item a = asks[open.ticket].left;
    const Item b = asks[open.ticket].right;
    // The side depends on the seed and the pair alone, so a question is the same in every run.
    const std::uint64_t later = std::max(a, b);
    const Item later_first = Scramble(seed + (later << 32 | (a ^ b ^ later))) & 1;
    const Item swapped = later_first ^ Item { a > b };
    const Item exchange = (originals[a] ^ originals[b]) & (0U - swapped);
    *question++ = {originals[a] ^ exchange, originals[b] ^ exchange, asks[open.ticket].phase};
    open.swapped = swapped != 0;
  }
}

void Asker::NoteDecline(Item a, Item b) {
  declined_.try_emplace(PairKey(a, b), declined_.size());
  any_known_ = true;
}

void Asker::ShowRoundToDeclines() {
  if (declines_.in_round()) return;
  std::vector<ItemPair> round;
  round.reserve(asks_.size());
  for (const Asked& asked : asks_) round.emplace_back(asked.left, asked.right);
  declines_.BeginRound(std::move(round));
}

bool Asker::IsPointless(std::size_t index) const {
  const Asked& asked = asks_[open_[index].ticket];
  return declines_.EitherAside(asked.left, asked.right);
}

std::vector<bool> Asker::Answered() const {
  std::vector<bool> answered(questions_.size());
  for (std::uint32_t index : arrivals_) answered[index] = true;
  return answered;
}

void Asker::AnswerAmidDeclines(std::size_t index) {
  if (IsPointless(index)) --pointless_;
  if (given_[index] != Ordering::kDeclined) return;
  const std::uint32_t ticket = open_[index].ticket;
  NoteDecline(asks_[ticket].left, asks_[ticket].right);
  ShowRoundToDeclines();
  if (!declines_.Decline(ticket)) return;
  const std::vector<bool> answered = Answered();
  pointless_ = 0;
  for (std::size_t i = 0; i < answered.size(); ++i) {
    pointless_ += !answered[i] && IsPointless(i) ? 1 : 0;
  }
}

void Asker::KeepWanted() {
  FileAnswers();
  const std::vector<bool> answered = Answered();
  std::size_t kept = 0;
  for (std::size_t i = 0; i < answered.size(); ++i) {
    if (answered[i] || IsPointless(i)) continue;
    questions_[kept] = questions_[i];
    open_[kept++] = open_[i];
  }
  questions_.resize(kept);
  arrivals_.clear();
  filed_ = pointless_ = 0;
}

void Asker::FileAnswers() {
  FileKnown();
  const std::size_t count = arrivals_.size();
  for (std::size_t i = std::exchange(filed_, count); i < count; ++i) {
    if (i + kRowsAhead < count) {
      const Open& coming = open_[arrivals_[i + kRowsAhead]];
      if (coming.slot != Open::kLogged) book_.Prefetch(Later(asks_[coming.ticket]), coming.slot);
    }
    const Open open = open_[arrivals_[i]];
    const auto [a, b, phase, occasion] = asks_[open.ticket];
    const Item later = std::max(a, b);
    if (given_[arrivals_[i]] == Ordering::kDeclined) [[unlikely]] {
      answers_[open.ticket] = Ordering::kDeclined;
      if (open.slot == Open::kLogged) book_.Add(later, a ^ b ^ later, AnswerBook::kAsked);
      continue;
    }
    const auto answer = static_cast<Ordering>(NoteOf(given_[arrivals_[i]], open.swapped));
    answers_[open.ticket] = answer;
    const AnswerBook::Note note = NoteOf(answer, a < b);
    if (open.slot == Open::kLogged) {
      book_.Log(later, a ^ b ^ later, static_cast<Ordering>(note));
    } else {
      book_.Write(later, a ^ b ^ later, open.slot, note | AnswerBook::kAsked);
    }
  }
  if (book_.logged() >= AnswerLog::kFull) book_.FileLog();
}

void Asker::Start(Task& task) {
  waiting_.clear();
  task.Start();
  MakeRound();
}

void Asker::EndRound() {
  assert(unanswered() == 0);
  FileAnswers();
  for (std::uint32_t ticket : repeats_) {
    const auto [a, b, phase, occasion] = asks_[ticket];
    const AnswerBook::Note note = Find(a, b);
    const bool answered = (note & AnswerBook::kOrdering) != 0;
    answers_[ticket] = answered ? OrderingOf(note, a < b) : Ordering::kDeclined;
  }
  if (declines_.in_round() || declines_.any()) {
    ShowRoundToDeclines();
    declines_.EndRound(answers_);
    // Whether a pointless question was answered depends on timing, so no task may learn of it.
    for (Ticket ticket = 0; ticket < asks_.size(); ++ticket) {
      if (!declines_.EitherAside(asks_[ticket].left, asks_[ticket].right)) continue;
      answers_[ticket] = Ordering::kDeclined;
    }
  }
  asks_.clear();
  repeats_.clear();
  arrivals_.clear();
  questions_.clear();
  filed_ = 0;
}

void Asker::Resume() {
  resuming_.swap(waiting_);
  waiting_.clear();
  for (std::size_t i = 0; i < resuming_.size(); ++i) {
    if (i + kTasksAhead < resuming_.size()) PrefetchFrame(resuming_[i + kTasksAhead]);
    resuming_[i].resume();
  }
  MakeRound();
}

// Tasks are resumed in the order in which they waited, so this one always wakes after its own.
Task SideBySide(Asker& asker, std::size_t count, std::function<Task(std::size_t)> make) {
  // With this many, a round trip is a small part of a round; and each holds memory.
  constexpr std::size_t kMostAtOnce = 8192;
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
