// Which of an engine's questions are out on one stream, and what they have reserved.
//
// A round's questions are opened in order, so the open ones are always the first that remain
// unanswered. That holds for any engine replayed from the same ledger, which is why a resume sends
// the same questions again and why an idle job can drop its engine.
//
// It stores nothing: the caller makes the entries of Accept(), and the questions that Load() and
// Advance() return, durable before it calls Open(). Not thread-safe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/status/status.h"
#include "core/engine.h"
#include "invsort/v1/sort.pb.h"
#include "server/jobs/meter.h"
#include "server/jobs/new_answers.h"
#include "server/jobs/question_ids.h"

namespace invsort::server {

// The protocol's limit on a message of questions.
inline constexpr int kMaxBatchQuestions = 65536;

class OpenQuestions {
 public:
  // Questions that only this engine knows of, so that no other could plan them again.
  using Planned = std::span<const core::Question>;

  // `terms` must outlive it.
  explicit OpenQuestions(const JobTerms& terms)
      : terms_(terms.sort), metered_(terms.metered), ids_(terms_.item_classes.size()) {}

  // Takes an engine, and advances it. What was open at Unload() is open again, unless declines
  // have changed the round meanwhile: then it is withdrawn, and need_recall() says so.
  Planned Load(std::unique_ptr<core::Engine> engine, const core::Room& room);
  // Drops the engine, and keeps only the open questions.
  void Unload();
  bool loaded() const { return engine_ != nullptr; }

  std::uint64_t open() const { return open_; }
  // Open questions that have not been through TakeBatch().
  std::uint64_t unsent() const { return unsent_; }
  std::uint64_t bytes() const;

  // With no engine: appends an entry for each reply to an open or withdrawn question.
  // True if there were no other replies.
  bool AcceptUnloaded(const Replies& replies, NewAnswers& answers);

  // The question with this id, if it is in the round, is withdrawn, or was out at Unload().
  std::optional<core::Question> Find(std::uint64_t id);

  // Frees the open questions' places. They stay reserved, and may still be answered.
  void Withdraw();
  // The client will answer none of the withdrawn questions.
  void Forget();

  // The rest need an engine.
  const core::Engine& engine() const { return *engine_; }
  bool complete() const { return complete_; }
  // Some open questions are no longer worth their price. Withdraw() them before Advance().
  bool need_recall() const { return disagreed_ || (open_ > 0 && engine_->stale()); }

  // Moves on if the round is answered or stale, or if `room` calls for more and the engine can.
  Planned Advance(const core::Room& room);

  void Open(const Allowance& allowance);
  void TakeBatch(v1::QuestionBatch& batch);

  // Appends an entry for each answer that is new. `retracted` is as in Account. After an error
  // `answers` is as it was, but the engine is not, and must be dropped.
  absl::Status Accept(const Replies& replies, const absl::flat_hash_set<std::uint64_t>& retracted,
                      NewAnswers& answers);

 private:
  struct Note {
    ClassPair classes;
    bool answered = false;
  };

  Planned BeginRound(const core::Room& room);
  absl::Status AcceptOutOfOrder(const Replies& replies, std::size_t i, NewAnswers& answers);
  void Answer(std::size_t index, core::Ordering ordering, core::JudgeId judge);
  std::optional<std::size_t> PlaceOf(const core::Question& question);
  void CountReserved();

  core::Money Price(ClassPair classes) const { return terms_.prices(classes.a, classes.b); }

  const core::Terms& terms_;
  const bool metered_;
  const QuestionIds ids_;
  std::unique_ptr<core::Engine> engine_;
  bool complete_ = false;
  bool disagreed_ = false;  // the round of the latest Load() did not begin with `parked_`

  std::span<const core::Question> round_;
  std::vector<Note> notes_;  // one for each question
  std::size_t opened_end_ = 0;
  std::size_t sent_end_ = 0;
  std::size_t expected_ = 0;  // after the latest answer; the next is most likely for this one
  absl::flat_hash_map<std::uint64_t, std::size_t> places_;  // by unsided id, made when first needed

  std::uint64_t open_ = 0;
  std::uint64_t unsent_ = 0;
  core::Money reserved_ = 0;
  std::vector<core::Question> parked_;  // with no engine: the open ones, in order
  absl::flat_hash_map<std::uint64_t, core::Question> withdrawn_;  // by id
};

}  // namespace invsort::server
