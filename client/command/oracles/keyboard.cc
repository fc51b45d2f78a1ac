#include "client/command/oracles/keyboard.h"

#include <fcntl.h>
#include <poll.h>

#include <array>
#include <cctype>
#include <string>

#include "client/command/display/console.h"
#include "client/command/failure.h"

namespace invsort::cli {
namespace {

constexpr char kEscape = '\x1b';
constexpr char kControlD = '\x04';
constexpr int kSequenceTimeoutMs = 200;

std::optional<Key> Meaning(char byte) {
  switch (std::tolower(static_cast<unsigned char>(byte))) {
    case 'l':
    case '1':
      return Key::kLeft;
    case 'r':
    case '2':
      return Key::kRight;
    case 'e':
    case '=':
      return Key::kEqual;
    case 'u':
      return Key::kUndo;
    case 'q':
    case kControlD:
      return Key::kQuit;
    default:
      return std::nullopt;
  }
}

}  // namespace

Keyboard::Keyboard() : terminal_(open("/dev/tty", O_RDWR | O_CLOEXEC)) {
  if (!terminal_ || tcgetattr(terminal_.get(), &saved_) != 0) {
    throw Failure(Exit::kBadInput,
                  "--ask needs a terminal, and there is none. Use --oracle for a program.");
  }
  termios settings = saved_;
  settings.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
  settings.c_cc[VMIN] = 1;
  settings.c_cc[VTIME] = 0;
  // Ctrl-Z and Ctrl-\ would leave the terminal in this mode. Quitting loses nothing.
  settings.c_cc[VSUSP] = _POSIX_VDISABLE;
  settings.c_cc[VQUIT] = _POSIX_VDISABLE;
  tcsetattr(terminal_.get(), TCSAFLUSH, &settings);
}

Keyboard::~Keyboard() { tcsetattr(terminal_.get(), TCSAFLUSH, &saved_); }

Key Keyboard::Read(int wake) {
  while (const auto byte = ReadByte(wake, -1)) {
    if (const auto key = *byte == kEscape ? ReadEscapeSequence(wake) : Meaning(*byte)) return *key;
  }
  return Key::kQuit;
}

void Keyboard::Show(std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = write(terminal_.get(), text.data(), text.size());
    if (count < 0) return;  // Read() will find the terminal gone.
    text.remove_prefix(count);
  }
}

std::size_t Keyboard::width() const { return TerminalWidth(terminal_.get()); }

std::optional<char> Keyboard::ReadByte(int wake, int timeout_ms) {
  std::array<pollfd, 2> waits = {{{terminal_.get(), POLLIN, 0}, {wake, POLLIN, 0}}};
  while (poll(waits.data(), waits.size(), timeout_ms) < 0) {
  }
  char byte = 0;
  if (waits[0].revents == 0 || waits[1].revents != 0 || read(terminal_.get(), &byte, 1) != 1) {
    return std::nullopt;
  }
  return byte;
}

// Takes the whole sequence, so that the digits of a key such as F5 are not read as answers.
std::optional<Key> Keyboard::ReadEscapeSequence(int wake) {
  std::string sequence;
  while (const auto byte = ReadByte(wake, kSequenceTimeoutMs)) {
    sequence += *byte;
    const bool more = sequence.size() == 1 ? *byte == '[' || *byte == 'O' : *byte < '@';
    if (!more) break;
  }
  if (sequence == "[D" || sequence == "OD") return Key::kLeft;
  if (sequence == "[C" || sequence == "OC") return Key::kRight;
  return std::nullopt;
}

}  // namespace invsort::cli
