// Parses a client's message within the server's limits.
//
// Two bytes on the wire can become fifty in memory, so the elements of each field are counted
// first, which allocates next to nothing.
#pragma once

#include <google/protobuf/message.h>

#include <string_view>

#include "absl/status/status.h"
#include "server/jobs/limits.h"

namespace invsort::server {

// `request` is a SortRequest or a QuoteRequest.
absl::Status ParseRequest(std::string_view bytes, const Limits& limits,
                          google::protobuf::Message& request);

}  // namespace invsort::server
