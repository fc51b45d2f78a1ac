// Everything on the HTTP port: the health checks, the metrics, the API and the dashboard's files.
//
// The health checks and the files need no token, since they hold nothing of any tenant's, and no
// worker, so that a busy server still answers them.
#pragma once

#include <functional>

#include "absl/status/status.h"
#include "server/access/gate.h"
#include "server/audit/dispatcher.h"
#include "server/http/message.h"
#include "server/metrics/metrics.h"
#include "server/store/store.h"

namespace invsort::server {

class Auditor;

// An HttpHandler. What it refers to must outlive it.
struct Site {
  const Gate& gate;
  Dispatcher& dispatcher;
  Auditor& auditor;
  Store& store;
  const Metrics& metrics;
  std::function<absl::Status()> ready;  // must not block

  void operator()(const HttpRequest& request, ReplySink sink) const;
};

}  // namespace invsort::server
