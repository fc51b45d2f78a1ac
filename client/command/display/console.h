// Standard error, shared by messages and the progress bar, and standard output. Thread-safe.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace invsort::cli {

// Writes one line to standard error, with any control character in it shown as an escape.
void Say(std::string_view line);
void Say(std::span<const std::string> lines);

// Draws the bar and the text over the last ones, a few times a second at most. It does nothing
// unless standard error is a terminal.
void ShowProgress(double fraction, std::string_view text);
void ClearProgress();

// Writes to standard output as it is. Throws Failure if that fails, quietly for a closed pipe.
void Print(std::string_view text);
// The same for lines, made safe as by Say().
void PrintLines(std::span<const std::string> lines);

// The columns of the terminal behind a descriptor, or 80.
std::size_t TerminalWidth(int descriptor);

}  // namespace invsort::cli
