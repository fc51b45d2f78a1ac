// What one client may ask of a server. Each field is a flag; docs/limits.md explains them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"

namespace invsort::server {

struct Limits {
  std::uint64_t max_items = 10'000'000;
  std::uint64_t max_classes = 256;
  std::uint64_t max_name_bytes = 256;  // a class, currency, price list or request id
  std::uint64_t max_label_bytes = 1024;
  std::uint64_t max_message_bytes = std::uint64_t{32} << 20;
  std::uint64_t max_questions = 1'000'000'000;
  std::uint64_t max_jobs_per_tenant = 10'000;  // running at once on this server
  std::uint64_t max_streams_per_tenant = 20'000;
  std::uint64_t max_memory_bytes = std::uint64_t{8} << 30;
  absl::Duration first_message_timeout = absl::Seconds(30);
  absl::Duration idle_timeout = absl::Minutes(5);  // then a waiting job leaves memory
  absl::Duration heartbeat_interval = absl::Seconds(15);

  // Room for messages on their way in, beside the jobs' memory.
  std::uint64_t buffer_bytes() const {
    return std::max({8 * max_message_bytes, max_memory_bytes / 8, std::uint64_t{256} << 20});
  }
};

// RESOURCE_EXHAUSTED, as "<what>, but this server's limit is 100 (--max-items)."
inline absl::Status OverLimit(const std::string& what, std::uint64_t limit, const char* flag) {
  return absl::ResourceExhaustedError(
      absl::StrCat(what, ", but this server's limit is ", limit, " (", flag, ")."));
}

}  // namespace invsort::server
