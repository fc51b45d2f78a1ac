#include "client/command/oracles/pipes.h"

#include <poll.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "absl/strings/str_replace.h"
#include "client/command/display/console.h"

namespace invsort::cli {
namespace {

using std::chrono::milliseconds;

constexpr std::size_t kLongestLine = 1 << 20;

// Once a pipe has closed, its last line needs no line end.
std::optional<std::string> TakeLine(std::string& buffer, bool pipe_open) {
  const std::size_t end = buffer.find('\n');
  if (end == std::string::npos) {
    if (buffer.empty() || (pipe_open && buffer.size() < kLongestLine)) return std::nullopt;
    return std::exchange(buffer, {});
  }
  std::string line = buffer.substr(0, end);
  buffer.erase(0, end + 1);
  if (line.ends_with('\r')) line.pop_back();
  return line;
}

}  // namespace

// The token is for the server alone.
Pipes::Pipes(const std::string& command) : child_({"/bin/sh", "-c", command}, "INVSORT_TOKEN=") {}

Pipes::~Pipes() {
  CloseInput();
  AwaitExit(milliseconds(2'000));
  child_.Signal(SIGTERM);
  AwaitExit(milliseconds(500));
}

void Pipes::CloseInput() {
  child_.input.Close();
  unsent_.clear();
}

void Pipes::Exchange(Clock::time_point deadline, int wake) {
  WriteSome();
  std::array<pollfd, 4> waits = {{{child_.output.get(), POLLIN, 0},
                                  {child_.errors.get(), POLLIN, 0},
                                  {unsent_.empty() ? -1 : child_.input.get(), POLLOUT, 0},
                                  {wake, POLLIN, 0}}};
  const auto left = std::chrono::ceil<milliseconds>(deadline - Clock::now());
  poll(waits.data(), waits.size(), std::clamp<long>(left.count(), 0, 60'000));
  if (waits[0].revents != 0) ReadSome(child_.output, received_);
  if (waits[1].revents != 0) PassOnErrors();
}

std::optional<std::string> Pipes::NextLine() { return TakeLine(received_, output_open()); }

std::string Pipes::Fate() {
  AwaitExit(milliseconds(1'000));
  return child_.Wait(milliseconds(0)).value_or("closed its output");
}

void Pipes::WriteSome() {
  if (unsent_.empty()) return;
  const ssize_t count = write(child_.input.get(), unsent_.data(), unsent_.size());
  if (count >= 0) {
    unsent_.erase(0, count);
  } else if (errno != EAGAIN && errno != EINTR) {
    CloseInput();  // It reads no more, but its answers so far may still be on their way.
  }
}

void Pipes::PassOnErrors() {
  ReadSome(child_.errors, errors_);
  while (const auto line = TakeLine(errors_, static_cast<bool>(child_.errors))) {
    Say(absl::StrReplaceAll(*line, {{"\t", "    "}}));
  }
}

// Reads on meanwhile, so that its last words are shown and no full pipe holds it up.
void Pipes::AwaitExit(milliseconds timeout) {
  const auto deadline = Clock::now() + timeout;
  while (!child_.Wait(milliseconds(0)) && Clock::now() < deadline) {
    Exchange(Clock::now() + milliseconds(5));
    received_.clear();
  }
  PassOnErrors();
}

}  // namespace invsort::cli
