// Requests and replies, apart from the library that carries them. Every route only reads, so a
// request has no body.
#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace invsort::server {

using NamedValues = std::vector<std::pair<std::string, std::string>>;

struct HttpRequest {
  std::string method;
  std::string path;   // decoded
  NamedValues query;  // decoded
  std::string host;
  std::string authorization;
  std::string if_none_match;
};

// Takes the next piece of a body; an empty one is the end. An error cuts the connection, so that
// the reader cannot take a part for the whole.
using PieceSink = std::function<void(absl::StatusOr<std::string>)>;

struct HttpReply {
  unsigned status = 200;
  NamedValues headers;
  std::string body;
  // If set, in place of `body`. It is called whenever the reader has room for more, must not
  // block, and must call the sink once, from any thread.
  std::function<void(PieceSink)> stream;
};

using ReplySink = std::function<void(HttpReply)>;

// Must not block, and must call the sink once, from any thread.
using HttpHandler = std::function<void(const HttpRequest&, ReplySink)>;

}  // namespace invsort::server
