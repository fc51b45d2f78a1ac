// Which of an engine's questions are out on one stream, and what they have reserved.
//
// A round's questions are opened in order, so the open ones are always the first that remain
// unanswered. That holds for any engine replayed from the same answers, which is why a resume
// sends the same questions again and why an idle desk can drop its engine and keep two counts.
//
// It stores nothing: the caller makes the entries of Accept() durable before it calls Open().
// Not thread-safe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "invsort/v1/sort.pb.h"
#include "server/jobs/history.h"

namespace invsort::server {

inline constexpr int kMaxBatchQuestions = 65536;

// The retractions that these ids call for; one that is retracted already calls for none.
// INVALID_ARGUMENT if any has no answer.
absl::StatusOr<std::vector<Retraction>> CheckRetractions(const History& history,
                                                         std::span<const std::uint64_t> ids);

class Desk {
 public:
  // Takes an engine, and advances it. What was open at Unload() is open again.
  void Load(History history);
  void Unload();
  bool loaded() const { return history_.has_value(); }

  // Open questions that have not been through TakeBatch().
  bool has_unsent() const { return unsent_ > 0; }
  std::uint64_t open() const { return open_; }

  // The rest need an engine.
  const History& history() const { return *history_; }
  bool complete() const { return complete_; }
  std::uint64_t extra_bytes() const;

  // Moves on to the next round if this one is answered.
  void Advance();

  // Opens questions until `window` are open or all reservations would pass `funds`.
  void Open(std::uint64_t window, core::Money funds);

  void TakeBatch(v1::QuestionBatch& batch);

  // Appends an entry for each answer that is new. After an error `answers` is as it was, but the
  // engine is not, and must be dropped.
  absl::Status Accept(const v1::AnswerBatch& batch, NewAnswers& answers);

  // Frees the open questions' places. They stay reserved, and may still be answered.
  void Withdraw();

 private:
  struct Note {
    ClassPair classes;
    bool answered = false;
  };

  absl::Status AcceptOutOfOrder(std::uint64_t id, core::Ordering ordering, NewAnswers& answers);
  void Bill(const core::Question& question, ClassPair classes, core::Ordering ordering,
            NewAnswers& answers) const;
  void Answer(std::size_t index, core::Ordering ordering);
  std::optional<std::size_t> Find(core::Item left, core::Item right);
  void BeginRound();

  std::uint64_t Id(const core::Question& question) const {
    return history_->ids.Of(question.left, question.right);
  }
  core::Money Price(ClassPair classes) const { return terms_->prices(classes.a, classes.b); }

  std::optional<History> history_;
  const core::Terms* terms_ = nullptr;
  bool complete_ = false;

  std::span<const core::Question> round_;
  std::vector<Note> notes_;  // one for each question
  std::size_t opened_end_ = 0;
  std::size_t sent_end_ = 0;
  std::size_t expected_ = 0;  // after the latest answer; the next is most likely for this one
  absl::flat_hash_map<std::uint64_t, std::size_t> places_;  // by PairKey, made when first needed

  std::uint64_t open_ = 0;
  std::uint64_t unsent_ = 0;
  core::Money reserved_ = 0;
  absl::flat_hash_map<std::uint64_t, core::Question> withdrawn_;  // by id
};

}  // namespace invsort::server
