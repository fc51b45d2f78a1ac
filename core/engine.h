// The facade over the core: a state machine that hands out rounds of questions and takes answers.
//
//   Engine engine(terms);
//   while (engine.Advance()) {
//     for (size_t i = 0; i < engine.questions().size(); ++i) engine.Answer(i, ...);
//   }
//   Outcome outcome = engine.Summarize();
//
// The questions are a pure function of the terms and the answers, whatever order those arrive in.
// No pair is handed out twice, and no forbidden pair at all. For any answers whatever the engine
// ends and returns each item once. It does no I/O and holds no thread. Not thread-safe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "core/model/terms.h"
#include "core/model/types.h"
#include "core/report/outcome.h"

namespace invsort::core {

// Raised whenever the same terms and answers could lead to other questions.
inline constexpr std::uint32_t kEngineVersion = 1;

class Engine {
 public:
  explicit Engine(Terms terms);
  Engine(Engine&&) noexcept;
  Engine& operator=(Engine&&) noexcept;
  ~Engine();

  const Terms& terms() const;
  Plan plan() const;

  // Gives the engine an answer that is already paid for, so that the pair is never handed out.
  // It changes no choice of the plan: an engine that knows some of a job's answers hands out what
  // remains of the same rounds. Any pair will do, from any seed or engine version. Call it at any
  // time, but not for a pair that is answered or stands in questions().
  void Know(Item left, Item right, Ordering ordering);

  // Runs until some question needs the oracle. False once the sort is complete.
  // Every question of the previous round must have been answered.
  bool Advance();

  // The current round, answered or not. Valid until the next Advance().
  std::span<const Question> questions() const;

  // Answers questions()[index], once.
  void Answer(std::size_t index, Ordering ordering);
  std::size_t unanswered() const;

  // The answer that Know() or Answer() gave for this pair, if any.
  std::optional<Ordering> Lookup(Item left, Item right) const;

  // Rounds begun, counting those that Know() made unnecessary.
  std::uint64_t rounds() const;

  // The sorted order once Advance() has returned false; before that, the best order so far.
  // It takes time in proportion to the answers.
  Outcome Summarize() const;

  // About how many bytes an engine needs at its peak for so many items and answers.
  static std::uint64_t EstimateMemory(std::uint64_t items, std::uint64_t answers);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// A rough count of the questions that a whole job asks, for progress displays. Linear time.
std::uint64_t ExpectedQuestions(const Terms& terms);

}  // namespace invsort::core
