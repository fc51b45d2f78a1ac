// The server's log, on standard error. Thread-safe.
#pragma once

#include <string>
#include <string_view>

namespace invsort::server {

enum class LogLevel { kDebug, kInfo, kWarning, kError, kOff };

// Nothing is logged until this is called.
void SetLogLevel(LogLevel level);

void Log(LogLevel level, std::string_view message);

// A user's text, made fit for a log line or an error: in quotes, with control characters escaped,
// and cut short if long.
std::string Quoted(std::string_view text);

}  // namespace invsort::server
