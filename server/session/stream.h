// The two sides of one Sort stream, as serialized messages, so that parsing stays off the
// transport's threads. At most one read and one write are outstanding. No call may block, and a
// transport never reports an event from inside one of its own functions.
#pragma once

#include <string>

#include "absl/status/status.h"

namespace invsort::server {

class Transport {
 public:
  virtual ~Transport() = default;

  // Answered by OnRead() or OnReadsEnded().
  virtual void Read() = 0;
  // A serialized SortResponse. Answered by OnWritten().
  virtual void Write(std::string message) = 0;
  // The last call. No write is outstanding, though a read may be.
  virtual void Finish(const absl::Status& status) = 0;
};

// Thread-safe.
class StreamEvents {
 public:
  virtual ~StreamEvents() = default;

  // The transport may be called from now on.
  virtual void OnOpen() = 0;
  // A serialized SortRequest.
  virtual void OnRead(std::string message) = 0;
  virtual void OnReadsEnded() = 0;
  virtual void OnWritten(bool ok) = 0;
  // The client has gone. An outstanding read or write is still answered.
  virtual void OnCancel() = 0;
};

}  // namespace invsort::server
