#include "client/library/journal_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <random>
#include <utility>

#include "invsort/error.h"

namespace invsort::internal {
namespace {

constexpr std::string_view kMagic = "invsort journal ";
constexpr std::string_view kMagicAndVersion = "invsort journal 1 ";
constexpr std::size_t kRequestIdSize = 32;
constexpr std::size_t kHeaderSize = kMagicAndVersion.size() + kRequestIdSize + 1;
constexpr std::size_t kCheckedSize = 18;
constexpr std::size_t kRecordSize = kCheckedSize + 4;

// 32-bit FNV-1a.
std::uint32_t Checksum(std::string_view bytes) {
  std::uint32_t hash = 2166136261U;
  for (const char byte : bytes) hash = (hash ^ static_cast<std::uint8_t>(byte)) * 16777619U;
  return hash;
}

void PutLittleEndian(std::uint64_t value, int size, std::string& out) {
  for (int i = 0; i < size; ++i) out.push_back(static_cast<char>(value >> (8 * i)));
}

std::uint64_t GetLittleEndian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = bytes.size(); i-- > 0;) {
    value = value << 8 | static_cast<std::uint8_t>(bytes[i]);
  }
  return value;
}

std::string Encode(const JournalRecord& record) {
  std::string bytes = {static_cast<char>(record.kind), static_cast<char>(record.entry.ordering)};
  PutLittleEndian(record.entry.left, 4, bytes);
  PutLittleEndian(record.entry.right, 4, bytes);
  PutLittleEndian(record.entry.id, 8, bytes);
  PutLittleEndian(Checksum(bytes), 4, bytes);
  return bytes;
}

std::optional<JournalRecord> Decode(std::string_view bytes) {
  const bool sound =
      Checksum(bytes.substr(0, kCheckedSize)) == GetLittleEndian(bytes.substr(kCheckedSize));
  if (!sound || bytes[0] < 1 || bytes[0] > 3 || bytes[1] < 1 || bytes[1] > 3) return std::nullopt;
  return JournalRecord{static_cast<JournalRecord::Kind>(bytes[0]),
                       {.id = GetLittleEndian(bytes.substr(10, 8)),
                        .left = static_cast<Item>(GetLittleEndian(bytes.substr(2, 4))),
                        .right = static_cast<Item>(GetLittleEndian(bytes.substr(6, 4))),
                        .ordering = static_cast<Ordering>(bytes[1])}};
}

// True of what a crash can leave of a new file: part of the header, or zeros in its place.
bool IsUnfinishedHeader(std::string_view bytes) {
  if (bytes.size() > kHeaderSize) return false;
  if (bytes.find_first_not_of('\0') == std::string_view::npos) return true;
  return bytes.size() < kHeaderSize &&
         kMagicAndVersion.starts_with(bytes.substr(0, kMagicAndVersion.size()));
}

}  // namespace

std::string NewRequestId() {
  std::random_device random("/dev/urandom");
  std::string id(kRequestIdSize, '0');
  for (char& digit : id) digit = "0123456789abcdef"[random() % 16];
  return id;
}

JournalFile::JournalFile(std::filesystem::path path)
    : path_(std::move(path)), file_(open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)) {
  if (!file_) Fail("open");
  if (flock(file_.get(), LOCK_EX | LOCK_NB) == 0) return;
  if (errno != EWOULDBLOCK) Fail("lock");
  throw Error(Error::Code::kJournal, "This sort is already running: another process holds " +
                                         path_.string() + ". Wait for it, or stop it.");
}

std::optional<std::string> JournalFile::Load(
    const std::function<void(const JournalRecord&)>& visit) {
  struct stat status = {};
  if (fstat(file_.get(), &status) != 0) Fail("read");
  std::string text(static_cast<std::size_t>(status.st_size), '\0');
  for (std::size_t done = 0; done < text.size();) {
    const ssize_t count = pread(file_.get(), &text[done], text.size() - done, done);
    if (count <= 0) Fail("read");
    done += count;
  }
  if (IsUnfinishedHeader(text)) return std::nullopt;
  if (!text.starts_with(kMagicAndVersion) || text[kHeaderSize - 1] != '\n') {
    const bool newer = text.starts_with(kMagic) && !text.starts_with(kMagicAndVersion);
    throw Error(Error::Code::kJournal,
                path_.string() + (newer ? " was written by a newer invsort. Upgrade this one."
                                        : " is not a journal, or is damaged. Move it away."));
  }
  // The next record overwrites a torn tail.
  for (end_ = kHeaderSize; end_ + kRecordSize <= text.size(); end_ += kRecordSize) {
    if (const auto record = Decode(std::string_view(text).substr(end_, kRecordSize))) {
      visit(*record);
    }
  }
  return text.substr(kMagicAndVersion.size(), kRequestIdSize);
}

void JournalFile::Start(const std::string& request_id) {
  if (ftruncate(file_.get(), 0) != 0) Fail("empty");
  Sync();  // or a crash could leave the old answers under the new header
  end_ = 0;
  Write(std::string(kMagicAndVersion) + request_id + "\n");
  Sync();
  const auto parent = std::filesystem::absolute(path_).parent_path();
  const Descriptor folder(open(parent.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!folder || (fsync(folder.get()) != 0 && errno != EINVAL)) Fail("sync the folder of");
}

void JournalFile::Append(const JournalRecord& record) { Write(Encode(record)); }

void JournalFile::Sync() {
  errno = EIO;
  if (sync_failed_ || fdatasync(file_.get()) != 0) {
    sync_failed_ = true;
    Fail("sync");
  }
}

void JournalFile::Write(std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = pwrite(file_.get(), &bytes[done], bytes.size() - done, end_ + done);
    if (count < 0) Fail("write");
    done += count;
  }
  end_ += bytes.size();
}

void JournalFile::Fail(std::string_view action) const {
  const std::string cause = LastError();
  throw Error(Error::Code::kJournal, "Cannot " + std::string(action) + " the journal " +
                                         path_.string() + ": " + cause + ".");
}

}  // namespace invsort::internal
