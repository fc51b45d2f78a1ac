// The client's own record of one job: its request id, and every answer that the oracle gave.
//
// An answer is written here as soon as it is given, so it survives the death of the process, and
// synced before it is sent, so the server never knows more than a journal that lost power. A later
// sort with the same journal continues the same job and takes known answers from here.
//
// It relies on what docs/protocol.md promises of a question's id, which names no other question of
// its job. A robust job may ask a pair several times, so it finds an answer by id alone. An exact
// job has one answer for a pair, and finds it by the pair. Either way items are indices, so a
// journal belongs to one list in one order. docs/library.md defines the file.
//
// Thread-safe. Failures throw Error with the code kJournal.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "invsort/oracle.h"
#include "invsort/terms.h"

namespace invsort {

class Journal {
 public:
  struct Entry {
    std::uint64_t id = 0;  // the question's, which a retraction must cite
    Item left = 0;
    Item right = 0;
    Ordering ordering = Ordering::kEqual;
    // As in the Reply.
    std::optional<Money> cost = {};
    std::string judge = {};
    std::string why = {};
    // A watcher always hears these two, but a file of version 1 does not keep them.
    std::optional<Money> price = {};
    std::optional<std::chrono::system_clock::time_point> time = {};
    // It stands beside the pair's earlier answers, and does not replace them.
    bool separate = false;
  };

  enum class Change { kAnswered, kRetracted };
  using Watcher = std::function<void(Change, const Entry&)>;

  // Kept in memory: it outlasts a lost connection, but not the process.
  Journal();
  // Opens or creates the file, and locks it against other processes until destruction. A record
  // that a crash tore is passed over. A file of another kind or version is refused and left alone.
  explicit Journal(const std::filesystem::path& path);
  ~Journal();

  // Names the job to the server. It is random, so it says nothing about the items.
  std::string request_id() const;

  // Forgets every answer and draws a new request id, so that the next sort is a new job.
  void Reset();

  // Retracts the latest answer that still stands; the next sort tells the server, even if the job
  // had completed. False if there is none.
  bool Undo();

  // From now on, `watcher` hears each answer and retraction just after it is written, one at a
  // time and in order, on the thread that made it. An answer whose retraction the server refuses is
  // heard again. It must not call the journal, the batch or the live job. What it throws reaches
  // whoever gave the answer, which is kept all the same.
  void Watch(Watcher watcher);
  // The answers that stand, declines among them, and those that were taken back; oldest first.
  // With these, a copy that a watcher keeps can be caught up after a crash.
  std::vector<Entry> StandingAnswers() const;
  std::vector<Entry> RetractedAnswers() const;
  // What all failed attempts have cost.
  Money FailedCost() const;

  // Client::Sort() calls the rest.

  // An attempt that cost money and gave no answer. The server bills each key once.
  struct FailedAttempt {
    std::uint64_t id = 0;  // the question's
    std::uint64_t key = 0;
    Money cost = 0;
    std::string judge = {};
  };

  // The latest standing answer for a pair, turned to read from `left` to `right`.
  std::optional<Entry> Find(Item left, Item right) const;
  // The standing answer to exactly this question.
  std::optional<Entry> FindAsking(std::uint64_t id, Item left, Item right) const;
  void Record(const Entry& answer);
  std::vector<FailedAttempt> FailedAttempts(std::uint64_t id) const;
  void RecordFailure(const FailedAttempt& attempt);
  // Returns once everything recorded so far is on the disk.
  void Sync();

  // Durable on return. False if the pair, or the question, has no standing answer.
  bool Retract(Item left, Item right);
  bool RetractQuestion(std::uint64_t id);
  // The id of the oldest retraction that the server may not know of.
  std::optional<std::uint64_t> UnconfirmedRetraction() const;
  void ConfirmRetraction(std::uint64_t id);
  // Gives up an unconfirmed retraction, and returns the answer, which stands again.
  std::optional<Entry> CancelRetraction(std::uint64_t id);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace invsort
