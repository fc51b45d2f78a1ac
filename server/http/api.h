// The reads of AuditService under /api/v1/. docs/api.md lists the routes.
#pragma once

#include "absl/strings/string_view.h"
#include "server/audit/dispatcher.h"
#include "server/http/message.h"

namespace invsort::server {

class Auditor;

// Answers the request whose path is /api/v1/`route`, as an HttpHandler does.
void ServeApi(Auditor& auditor, Dispatcher& dispatcher, absl::string_view route,
              const HttpRequest& request, ReplySink sink);

}  // namespace invsort::server
