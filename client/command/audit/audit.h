// `invsort audit`: checks a job's ledger, from a server or from an exported file.
#pragma once

#include "client/command/flags.h"

namespace invsort::cli {

// Throws Failure with Exit::kAuditFailed, naming the first thing that is wrong.
void RunAudit(const Flags& flags);

}  // namespace invsort::cli
