// A streamed reply that is pulled a message at a time, so that it holds no thread in between and a
// slow reader makes it slow rather than large.
#pragma once

#include <memory>

#include "absl/status/statusor.h"

namespace invsort::server {

enum class Pulled {
  kMessage,
  kNothingYet,  // pull again a little later
  kEnd,
};

// Not thread-safe. Pull() may block on the store.
template <typename Message>
class Feed {
 public:
  virtual ~Feed() = default;

  // With kMessage, has replaced `message`.
  virtual absl::StatusOr<Pulled> Pull(Message& message) = 0;
};

template <typename Message>
using FeedOr = absl::StatusOr<std::unique_ptr<Feed<Message>>>;

}  // namespace invsort::server
