#include "invsort/journal.h"

#include <algorithm>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "client/library/journal_file.h"

namespace invsort {
namespace {

using internal::JournalRecord;
using Kind = JournalRecord::Kind;

std::uint64_t PairKey(Item a, Item b) {
  return std::uint64_t{std::min(a, b)} << 32 | std::max(a, b);
}

}  // namespace

struct Journal::State {
  void Apply(const JournalRecord& record) {
    const std::uint64_t pair = PairKey(record.entry.left, record.entry.right);
    switch (record.kind) {
      case Kind::kAnswer:
        standing[pair] = record.entry;
        history.push_back(pair);
        break;
      case Kind::kRetraction:
        standing.erase(pair);
        unconfirmed.push_back(record.entry.id);
        break;
      case Kind::kConfirmation:
        std::erase(unconfirmed, record.entry.id);
        break;
    }
  }

  void Append(const JournalRecord& record) {
    if (file) file->Append(record);
    Apply(record);
  }

  bool Retract(std::uint64_t pair) {
    const auto found = standing.find(pair);
    if (found == standing.end()) return false;
    Append({Kind::kRetraction, found->second});
    if (file) file->Sync();
    return true;
  }

  std::mutex mutex;
  std::optional<internal::JournalFile> file;
  std::string request_id;
  std::unordered_map<std::uint64_t, Entry> standing;
  std::vector<std::uint64_t> history;      // the pairs in the order answered, for Undo()
  std::vector<std::uint64_t> unconfirmed;  // question ids
};

Journal::Journal() : state_(std::make_unique<State>()) { Reset(); }

Journal::Journal(const std::filesystem::path& path) : state_(std::make_unique<State>()) {
  const auto request_id = state_->file.emplace(path).Load(
      [this](const JournalRecord& record) { state_->Apply(record); });
  if (request_id) {
    state_->request_id = *request_id;
  } else {
    Reset();
  }
}

Journal::~Journal() = default;

std::string Journal::request_id() const {
  const std::lock_guard lock(state_->mutex);
  return state_->request_id;
}

void Journal::Reset() {
  const std::lock_guard lock(state_->mutex);
  state_->request_id = internal::NewRequestId();
  state_->standing.clear();
  state_->history.clear();
  state_->unconfirmed.clear();
  if (state_->file) state_->file->Start(state_->request_id);
}

bool Journal::Undo() {
  const std::lock_guard lock(state_->mutex);
  for (auto& history = state_->history; !history.empty(); history.pop_back()) {
    if (state_->Retract(history.back())) return true;
  }
  return false;
}

std::optional<Journal::Entry> Journal::Find(Item left, Item right) const {
  const std::lock_guard lock(state_->mutex);
  const auto found = state_->standing.find(PairKey(left, right));
  if (found == state_->standing.end()) return std::nullopt;
  const Entry& entry = found->second;
  return entry.left == left ? entry : Entry{entry.id, left, right, Reverse(entry.ordering)};
}

void Journal::Record(const Entry& answer) {
  const std::lock_guard lock(state_->mutex);
  state_->Append({Kind::kAnswer, answer});
}

// Takes no lock, so that the oracle need not wait for the disk.
void Journal::Sync() {
  if (state_->file) state_->file->Sync();
}

bool Journal::Retract(Item left, Item right) {
  const std::lock_guard lock(state_->mutex);
  return state_->Retract(PairKey(left, right));
}

std::optional<std::uint64_t> Journal::UnconfirmedRetraction() const {
  const std::lock_guard lock(state_->mutex);
  if (state_->unconfirmed.empty()) return std::nullopt;
  return state_->unconfirmed.front();
}

void Journal::ConfirmRetraction(std::uint64_t id) {
  const std::lock_guard lock(state_->mutex);
  state_->Append({Kind::kConfirmation, {.id = id}});
}

}  // namespace invsort
