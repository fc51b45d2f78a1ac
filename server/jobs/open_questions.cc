#include "server/jobs/open_questions.h"

#include <algorithm>
#include <utility>

namespace invsort::server {
namespace {

// A large round goes out in pieces, so that the client answers one while the next is on its way.
constexpr std::uint64_t kBatchQuestions = 16384;
static_assert(kBatchQuestions <= kMaxBatchQuestions);

constexpr const char* kNoQuestion = "is an answer to no question.";

}  // namespace

OpenQuestions::Planned OpenQuestions::Load(std::unique_ptr<core::Engine> engine,
                                           const core::Room& room) {
  engine_ = std::move(engine);
  const Planned planned = BeginRound(room);
  const bool agrees =
      parked_.size() <= round_.size() && std::ranges::equal(parked_, round_.first(parked_.size()));
  if (!agrees) {
    Withdraw();
    disagreed_ = true;
  }
  parked_ = {};
  CountReserved();
  return planned;
}

void OpenQuestions::Unload() {
  // Unsent ones too: the client may have had them before they were withdrawn.
  parked_.reserve(open_);
  for (std::size_t i = 0; i < opened_end_; ++i) {
    if (!notes_[i].answered) parked_.push_back(round_[i]);
  }
  engine_.reset();
  round_ = {};
  opened_end_ = sent_end_ = 0;
  notes_ = std::vector<Note>();
  places_ = decltype(places_)();
}

std::uint64_t OpenQuestions::bytes() const {
  return places_.capacity() * sizeof(decltype(places_)::value_type) +
         withdrawn_.capacity() * sizeof(decltype(withdrawn_)::value_type) +
         parked_.capacity() * sizeof(core::Question);
}

OpenQuestions::Planned OpenQuestions::BeginRound(const core::Room& room) {
  const std::size_t carried = engine_->unanswered();
  complete_ = !engine_->Advance(room);
  round_ = complete_ ? Planned() : engine_->questions();
  notes_.resize(round_.size());
  std::ranges::transform(round_, notes_.begin(), [this](const core::Question& question) {
    return Note{ClassPair::Of(terms_, question.left, question.right)};
  });
  places_.clear();
  expected_ = 0;
  // The open questions were the first unanswered, so they now lead the round.
  sent_end_ = std::min<std::size_t>(open_ - unsent_, round_.size());
  open_ = opened_end_ = std::min<std::size_t>(open_, round_.size());
  unsent_ = opened_end_ - sent_end_;
  return engine_->replays() ? Planned() : round_.subspan(std::min(carried, round_.size()));
}

OpenQuestions::Planned OpenQuestions::Advance(const core::Room& room) {
  if (complete_) return {};
  const std::size_t enough = engine_->replays() ? 1 : std::max<std::size_t>(1, room.keep_open);
  return engine_->stale() || engine_->unanswered() < enough ? BeginRound(room) : Planned();
}

void OpenQuestions::Open(const Allowance& allowance) {
  for (; opened_end_ < round_.size() && open_ < allowance.window; ++opened_end_) {
    if (notes_[opened_end_].answered) continue;
    if (withdrawn_.empty() || withdrawn_.erase(ids_.Of(round_[opened_end_])) == 0) {
      const core::Money price = Price(notes_[opened_end_].classes);
      const core::Money funds = allowance.funds / (allowance.cautious && open_ > 0 ? 2 : 1);
      if (price > funds - std::min(funds, reserved_)) return;
      reserved_ += price;
    }
    ++open_;
    ++unsent_;
  }
}

void OpenQuestions::TakeBatch(v1::QuestionBatch& batch) {
  const auto count = static_cast<int>(std::min(unsent_, kBatchQuestions));
  const auto column = [count](auto* field) {
    field->Reserve(count);
    return field->AddNAlreadyReserved(count);
  };
  std::uint64_t* ids = column(batch.mutable_ids());
  std::uint32_t* left = column(batch.mutable_left());
  std::uint32_t* right = column(batch.mutable_right());
  std::uint64_t* prices = column(batch.mutable_prices());
  for (int i = 0; i < count; ++sent_end_) {
    if (notes_[sent_end_].answered) continue;
    const core::Question& question = round_[sent_end_];
    ids[i] = ids_.Of(question);
    left[i] = question.left;
    right[i] = question.right;
    prices[i++] = Price(notes_[sent_end_].classes);
  }
  unsent_ -= count;
}

absl::Status OpenQuestions::Accept(const Replies& replies,
                                   const absl::flat_hash_set<std::uint64_t>& retracted,
                                   NewAnswers& answers) {
  const std::size_t before = answers.entries.size();
  for (std::size_t i = 0, count = replies.size(); i < count; ++i) {
    if (expected_ < opened_end_ && !notes_[expected_].answered &&
        ids_.Of(round_[expected_]) == replies.id(i)) {
      const ClassPair classes = notes_[expected_].classes;
      answers.Add(round_[expected_], classes, Price(classes), replies, i);
      Answer(expected_, replies.ordering(i), replies.judge(i));
      continue;
    }
    const std::optional<core::Question> asked = ids_.Split(replies.id(i));
    if (asked && retracted.contains(ids_.Unsided(*asked))) continue;
    absl::Status status =
        asked ? AcceptOutOfOrder(replies, i, answers) : BadAnswer(replies.id(i), kNoQuestion);
    if (!status.ok()) {
      answers.Truncate(before);
      return status;
    }
  }
  return absl::OkStatus();
}

absl::Status OpenQuestions::AcceptOutOfOrder(const Replies& replies, std::size_t i,
                                             NewAnswers& answers) {
  const std::uint64_t id = replies.id(i);
  const core::Ordering ordering = replies.ordering(i);
  core::Question question = *ids_.Split(id);
  if (const auto known = engine_->Lookup(question.left, question.right, question.asking)) {
    if (*known == ordering) return absl::OkStatus();
    return BadAnswer(id, "already has a different answer. Retract that one first.");
  }
  const std::optional<std::size_t> place = PlaceOf(question);
  const bool same_way = place && round_[*place].left == question.left;
  const ClassPair classes = ClassPair::Of(terms_, question.left, question.right);
  if (const auto withdrawn = withdrawn_.extract(id)) {
    question = withdrawn.mapped();
    reserved_ -= Price(classes);
  } else if (same_way && (*place < opened_end_ || metered_)) {
    // Real charges can have used up the budget since an earlier stream opened it.
    question = round_[*place];
  } else {
    return BadAnswer(id, kNoQuestion);
  }
  answers.Add(question, classes, Price(classes), replies, i);
  if (place) {
    Answer(*place, same_way ? ordering : core::Reverse(ordering), replies.judge(i));
  } else {
    engine_->Know({question.left, question.right, ordering, question.asking, replies.judge(i)});
  }
  return absl::OkStatus();
}

bool OpenQuestions::AcceptUnloaded(const Replies& replies, NewAnswers& answers) {
  const std::size_t before = answers.entries.size();
  absl::flat_hash_map<std::uint64_t, std::size_t> given;
  for (std::size_t i = 0; i < replies.size(); ++i) given.emplace(replies.id(i), i);
  const auto bill = [&](const core::Question& question) {
    const auto reply = given.extract(ids_.Of(question));
    if (reply.empty()) return false;
    const ClassPair classes = ClassPair::Of(terms_, question.left, question.right);
    answers.Add(question, classes, Price(classes), replies, reply.mapped());
    return true;
  };
  const auto unsent = std::span(parked_).last(unsent_);
  unsent_ -= std::ranges::count_if(
      unsent, [&](const core::Question& question) { return given.contains(ids_.Of(question)); });
  open_ -= std::erase_if(parked_, bill);
  absl::erase_if(withdrawn_, [&](const auto& withdrawn) { return bill(withdrawn.second); });
  return answers.entries.size() - before == replies.size();
}

inline void OpenQuestions::Answer(std::size_t index, core::Ordering ordering, core::JudgeId judge) {
  engine_->Answer(index, ordering, judge);
  notes_[index].answered = true;
  expected_ = index + 1;
  if (index >= opened_end_) return;
  --open_;
  reserved_ -= Price(notes_[index].classes);
  if (index >= sent_end_) --unsent_;
}

std::optional<core::Question> OpenQuestions::Find(std::uint64_t id) {
  if (const auto found = withdrawn_.find(id); found != withdrawn_.end()) return found->second;
  for (const core::Question& question : parked_) {
    if (ids_.Of(question) == id) return question;
  }
  const std::optional<core::Question> asked = ids_.Split(id);
  const std::optional<std::size_t> place = asked && loaded() ? PlaceOf(*asked) : std::nullopt;
  if (place && round_[*place].left == asked->left) return round_[*place];
  return std::nullopt;
}

std::optional<std::size_t> OpenQuestions::PlaceOf(const core::Question& question) {
  if (places_.empty()) {
    places_.reserve(engine_->unanswered());
    for (std::size_t i = 0; i < round_.size(); ++i) {
      if (!notes_[i].answered) places_.emplace(ids_.Unsided(round_[i]), i);
    }
  }
  const auto found = places_.find(ids_.Unsided(question));
  return found == places_.end() ? std::nullopt : std::optional(found->second);
}

void OpenQuestions::Withdraw() {
  if (parked_.empty()) {
    for (std::size_t i = 0; i < opened_end_; ++i) {
      if (!notes_[i].answered) withdrawn_.emplace(ids_.Of(round_[i]), round_[i]);
    }
  }
  for (const core::Question& question : std::exchange(parked_, {})) {
    withdrawn_.emplace(ids_.Of(question), question);
  }
  opened_end_ = sent_end_ = 0;
  open_ = unsent_ = 0;
  disagreed_ = false;
}

void OpenQuestions::Forget() {
  withdrawn_ = decltype(withdrawn_)();
  CountReserved();
}

void OpenQuestions::CountReserved() {
  reserved_ = 0;
  for (const auto& [id, question] : withdrawn_) {
    reserved_ += terms_.Price(question.left, question.right);
  }
  for (std::size_t i = 0; i < opened_end_; ++i) {
    if (!notes_[i].answered) reserved_ += Price(notes_[i].classes);
  }
}

}  // namespace invsort::server
