// The `invsort` command. Every failure becomes a message and an exit status here.

#include <fcntl.h>
#include <grpc/support/log.h>

#include <csignal>
#include <cstdlib>
#include <new>

#include "absl/synchronization/mutex.h"
#include "client/command/audit/audit.h"
#include "client/command/display/console.h"
#include "client/command/flags.h"
#include "client/command/jobs/jobs.h"
#include "client/command/sort/quote.h"
#include "client/command/sort/sort.h"
#include "client/command/state/state.h"
#include "client/command/system/memory.h"

namespace invsort::cli {
namespace {

void PrepareProcess() {
  // Were a standard stream closed, the journal could take its number and be written over.
  for (int number = 0; number <= 2; ++number) {
    if (fcntl(number, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
  std::signal(SIGPIPE, SIG_IGN);
  // What gRPC would log also reaches the user as an error of ours.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
  // Debian builds Abseil with this debugging aid on, and gRPC pays for it at every lock.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  FitMemoryLimit();
}

Exit Dispatch(const Flags& flags) {
  if (flags.command == "sort") return RunSort(flags);
  if (flags.command == "quote") RunQuote(flags);
  if (flags.command == "audit") RunAudit(flags);
  if (flags.command == "jobs") RunJobs(flags);
  if (flags.command == "show") RunShow(flags);
  if (flags.command == "cancel") RunCancel(flags);
  if (flags.command == "state") RunState();
  if (flags.command == "forget") RunForget(flags.forget);
  return Exit::kOk;
}

Exit StatusOf(Error::Code code) {
  switch (code) {
    case Error::Code::kInvalid:
    case Error::Code::kNotFound:
      return Exit::kBadInput;
    case Error::Code::kUnreachable:
      return Exit::kUnreachable;
    case Error::Code::kDenied:
      return Exit::kDenied;
    case Error::Code::kOracle:
      return Exit::kOracleFailed;
    case Error::Code::kStopped:
      return Exit::kInterrupted;
    default:
      return Exit::kFailed;
  }
}

Exit Report(const std::string& message, Exit status) {
  if (!message.empty()) Say("invsort: " + message);
  return status;
}

Exit Run(int argc, const char* const* argv) {
  try {
    PrepareProcess();
    return Dispatch(ParseFlags(argc, argv));
  } catch (const Failure& failure) {
    return Report(failure.what(), failure.status());
  } catch (const Error& error) {
    return Report(error.what(), StatusOf(error.code()));
  } catch (const std::bad_alloc&) {
    return Report(MemoryIsLimited() ? WithMemoryAdvice("Cannot go on") : "Out of memory.",
                  Exit::kFailed);
  } catch (const std::exception& error) {
    return Report(WithMemoryAdvice(error.what()), Exit::kFailed);
  }
}

}  // namespace
}  // namespace invsort::cli

int main(int argc, char** argv) { return static_cast<int>(invsort::cli::Run(argc, argv)); }
