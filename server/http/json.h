// The audit messages as HTTP has them: requests from a query string, replies as JSON.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "server/http/message.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace invsort::server {

// Sets the field that each parameter names. An error names the field but never repeats its value.
absl::Status ReadParameters(const NamedValues& parameters, google::protobuf::Message& request);

// One line, with the proto's field names and with fields at their default value written out.
std::string ToJsonLine(const google::protobuf::Message& message);

HttpReply JsonReply(const google::protobuf::Message& message);

// {"code": "NOT_FOUND", "message": "..."}, with the matching HTTP status.
HttpReply ErrorReply(const absl::Status& status);

}  // namespace invsort::server
