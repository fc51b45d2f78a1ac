// The client's own record of one job: its request id, and every answer that the oracle gave.
//
// An answer is written here as soon as it is given, so it survives the death of the process, and
// synced before it is sent, so the server never knows more than a journal that lost power. A later
// sort with the same journal continues the same job and takes known pairs from here. Answers are
// keyed by pair, as question ids may change when a server is upgraded. A journal therefore belongs
// to one list of items in one order. docs/library.md defines the file.
//
// Thread-safe. Failures throw Error with the code kJournal.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "invsort/oracle.h"
#include "invsort/terms.h"

namespace invsort {

class Journal {
 public:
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

  // Client::Sort() calls the rest.

  struct Entry {
    std::uint64_t id = 0;  // the question's, which a retraction must cite
    Item left = 0;
    Item right = 0;
    Ordering ordering = Ordering::kEqual;
  };

  // The standing answer for a pair, turned to read from `left` to `right`.
  std::optional<Entry> Find(Item left, Item right) const;
  void Record(const Entry& answer);
  // Returns once everything recorded so far is on the disk.
  void Sync();

  // Durable on return. False if the pair has no standing answer.
  bool Retract(Item left, Item right);
  // The id of the oldest retraction that the server may not know of.
  std::optional<std::uint64_t> UnconfirmedRetraction() const;
  void ConfirmRetraction(std::uint64_t id);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace invsort
