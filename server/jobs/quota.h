// Shares out a server's memory among its jobs, and counts each tenant's. Thread-safe.
//
// During a takeover two streams have seats for one job. It counts once, at the larger size, so
// that a client that reconnects is never refused for its own sake.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "server/jobs/limits.h"

namespace invsort::server {

class Quota {
 public:
  explicit Quota(const Limits& limits) : limits_(limits) {}

  // One stream's share, given back when it is destroyed. The quota must outlive it.
  class Seat {
   public:
    Seat(Quota& quota, std::string tenant, std::string job_id)
        : quota_(quota), tenant_(std::move(tenant)), job_id_(std::move(job_id)) {}
    Seat(const Seat&) = delete;
    ~Seat();

    // Takes the seat, or changes its size. RESOURCE_EXHAUSTED, with no change, past a limit.
    absl::Status Resize(std::uint64_t bytes);

   private:
    Quota& quota_;
    const std::string tenant_;
    const std::string job_id_;
  };

  std::uint64_t used_bytes() const;

 private:
  using Seats = std::map<const Seat*, std::uint64_t>;
  using Jobs = std::map<std::string, Seats>;

  // The largest seat but `except`.
  static std::uint64_t Largest(const Seats& seats, const Seat* except = nullptr);

  const Limits limits_;
  mutable std::mutex mutex_;
  std::map<std::string, Jobs> tenants_;
  std::uint64_t used_bytes_ = 0;
};

}  // namespace invsort::server
