// The one exception that the library throws of its own. What an oracle throws passes through
// unchanged. Either way the job and every answer given so far are kept.
#pragma once

#include <stdexcept>
#include <string>

namespace invsort {

class Error : public std::runtime_error {
 public:
  enum class Code {
    kInvalid,      // bad terms or options, or a request that the job's state does not allow
    kUnreachable,  // no server answered in time
    kDenied,       // the token is missing or wrong, or its role may not do this
    kNotFound,     // no such job
    kLimit,        // one of the server's limits, or its disk, is used up
    kTakenOver,    // another client continued the job
    kServer,       // the server failed, or its store is damaged
    kJournal,      // the journal is in use, unreadable, or could not be written
    kOracle,       // the oracle failed, or broke its contract
    kStopped,      // the caller asked to stop
  };

  Error(Code code, const std::string& message) : std::runtime_error(message), code_(code) {}

  Code code() const { return code_; }

 private:
  Code code_;
};

}  // namespace invsort
