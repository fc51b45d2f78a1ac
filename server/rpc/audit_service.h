// AuditService on gRPC's callback API: it hands each call to the dispatcher and the auditor.
#pragma once

#include <memory>
#include <string>

#include "server/audit/dispatcher.h"

namespace grpc {
class CallbackServerContext;
class Service;
}  // namespace grpc

namespace invsort::server {

class Auditor;

// Both must outlive the gRPC server that the service is added to.
std::shared_ptr<grpc::Service> MakeAuditService(Auditor& auditor, Dispatcher& dispatcher);

// The call's "authorization" metadata, or nothing.
std::string AuthorizationOf(const grpc::CallbackServerContext& context);

}  // namespace invsort::server
