// Talks in lines with a shell command, and never blocks on one pipe while another has work. So a
// program that reads one line and answers it cannot deadlock with us, however much we send.
//
// Its standard error is passed on line by line, made safe for the terminal. Destruction closes its
// input, gives it a moment to finish, and kills what remains. For the main thread only.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "client/command/system/child.h"

namespace invsort::cli {

class Pipes {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Pipes(const std::string& command);
  ~Pipes();

  // Append lines here; Exchange() sends them.
  std::string& unsent() { return unsent_; }
  void CloseInput();

  // Moves bytes both ways, waiting until some can move, `wake` is readable, or the deadline.
  void Exchange(Clock::time_point deadline, int wake = -1);
  // The next line received. A line that has grown past all reason is returned unfinished.
  std::optional<std::string> NextLine();

  bool output_open() const { return static_cast<bool>(child_.output); }
  // Why the output is closed, such as "exited with status 3".
  std::string Fate();

 private:
  void WriteSome();
  void PassOnErrors();
  void AwaitExit(std::chrono::milliseconds timeout);

  Child child_;
  std::string unsent_;
  std::string received_;
  std::string errors_;
};

}  // namespace invsort::cli
