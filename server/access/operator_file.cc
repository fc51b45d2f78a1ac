#include "server/access/operator_file.h"

#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "server/base/log.h"

namespace invsort::server {
namespace {

constexpr std::size_t kMaxFileBytes = std::size_t{16} << 20;

absl::Status CannotRead(const std::string& path, int error) {
  return absl::FailedPreconditionError(
      absl::StrCat("Cannot read ", path, ": ", std::generic_category().message(error), "."));
}

}  // namespace

absl::StatusOr<std::string> ReadOperatorFile(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "re"),
                                                             &std::fclose);
  if (!file) return CannotRead(path, errno);
  std::string text;
  std::array<char, 4096> block{};
  while (const std::size_t size = std::fread(block.data(), 1, block.size(), file.get())) {
    text.append(block.data(), size);
    if (text.size() > kMaxFileBytes) return CannotRead(path, EFBIG);
  }
  if (std::ferror(file.get()) != 0) return CannotRead(path, errno);
  return text;
}

FileStamp FileStamp::Of(const std::string& path) {
  struct stat facts{};
  if (stat(path.c_str(), &facts) != 0) return {};
  return {facts.st_ino, facts.st_size,
          facts.st_ctim.tv_sec * 1'000'000'000 + facts.st_ctim.tv_nsec};
}

absl::Status ReportUnusableFile(const std::string& path, const absl::Status& cause) {
  Log(LogLevel::kError,
      absl::StrCat("Calls that need ", path, " are refused until it is mended. ", cause.message()));
  return absl::UnavailableError(
      "The server cannot use one of its configuration files. Its log tells the operator which.");
}

}  // namespace invsort::server
