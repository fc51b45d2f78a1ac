#include "server/program/process.h"

#include <malloc.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <thread>

#include "absl/time/clock.h"
#include "server/base/log.h"

namespace invsort::server {

std::uint64_t MachineMemory() {
  auto bytes = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    std::uint64_t limit = 0;
    if (std::ifstream(path) >> limit) bytes = std::min(bytes, limit);
  }
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) bytes = std::min<std::uint64_t>(bytes, limit.rlim_cur);
  }
  return bytes;
}

void TrimMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void RaiseFileLimit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

void ExitAfter(absl::Duration delay) {
  std::thread([delay] {
    absl::SleepFor(delay);
    Log(LogLevel::kWarning, "stopping without waiting longer for work in progress");
    std::_Exit(EXIT_SUCCESS);
  }).detach();
}

StopRequests::StopRequests(bool watch_stdin) : watch_stdin_(watch_stdin) {
  // A closed pipe or a limit on file size then fails one write, and kills nothing.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGTERM);
  sigaddset(&set, SIGINT);
  pthread_sigmask(SIG_BLOCK, &set, nullptr);
  signals_ = signalfd(-1, &set, SFD_CLOEXEC);
}

StopRequests::~StopRequests() { close(signals_); }

StopRequests::Cause StopRequests::Wait(absl::Duration longest) const {
  std::array<pollfd, 2> watched = {{{signals_, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}}};
  const auto milliseconds = static_cast<int>(absl::ToInt64Milliseconds(longest));
  if (poll(watched.data(), watch_stdin_ ? 2 : 1, milliseconds) <= 0) return Cause::kNone;
  if (watched[0].revents != 0) return Cause::kSignal;
  std::array<char, 256> ignored{};
  return read(STDIN_FILENO, ignored.data(), ignored.size()) > 0 ? Cause::kNone
                                                                : Cause::kStdinClosed;
}

}  // namespace invsort::server
