// The journal's bytes: a header line, then records of one size, each with its own checksum, so
// that a torn record costs no other. docs/library.md defines the format.
//
// Sync() may run beside the other calls, which the owner must keep apart.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "client/library/descriptor.h"
#include "invsort/journal.h"

namespace invsort::internal {

// 32 random hexadecimal digits.
std::string NewRequestId();

struct JournalRecord {
  enum class Kind : std::uint8_t { kAnswer = 1, kRetraction = 2, kConfirmation = 3 };
  Kind kind = Kind::kAnswer;
  Journal::Entry entry;
};

class JournalFile {
 public:
  // Opens or creates the file, and locks it.
  explicit JournalFile(std::filesystem::path path);

  // Visits each sound record and returns the request id; none if the file has no header yet.
  std::optional<std::string> Load(const std::function<void(const JournalRecord&)>& visit);
  // Empties the file and gives it a header, durably.
  void Start(const std::string& request_id);
  void Append(const JournalRecord& record);
  void Sync();

 private:
  void Write(std::string_view bytes);
  [[noreturn]] void Fail(std::string_view action) const;

  std::filesystem::path path_;
  Descriptor file_;
  std::uint64_t end_ = 0;
  // The kernel may drop the pages of a failed sync and report success the next time.
  std::atomic<bool> sync_failed_ = false;
};

}  // namespace invsort::internal
