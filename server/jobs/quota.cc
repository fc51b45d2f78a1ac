#include "server/jobs/quota.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace invsort::server {

std::uint64_t Quota::Largest(const Seats& seats, const Seat* except) {
  std::uint64_t largest = 0;
  for (const auto& [seat, bytes] : seats) {
    if (seat != except) largest = std::max(largest, bytes);
  }
  return largest;
}

std::uint64_t Quota::used_bytes() const {
  const std::lock_guard lock(mutex_);
  return used_bytes_;
}

absl::Status Quota::Seat::Resize(std::uint64_t bytes) {
  const Limits& limits = quota_.limits_;
  const std::lock_guard lock(quota_.mutex_);
  Jobs& jobs = quota_.tenants_[tenant_];
  const auto job = jobs.find(job_id_);
  const bool seated = job != jobs.end();
  if (!seated && jobs.size() >= limits.max_jobs_per_tenant) {
    return OverLimit(absl::StrCat("This tenant would have ", jobs.size() + 1, " jobs running"),
                     limits.max_jobs_per_tenant, "--max-jobs-per-tenant");
  }
  const std::uint64_t others = quota_.used_bytes_ - (seated ? Largest(job->second) : 0);
  const std::uint64_t needed = std::max(bytes, seated ? Largest(job->second, this) : 0);
  if (needed > limits.max_memory_bytes - others) {
    return OverLimit(
        absl::StrCat("The job needs about ", needed, " bytes of memory",
                     needed > limits.max_memory_bytes ? "" : " beside the other jobs'"),
        limits.max_memory_bytes, "--max-memory-bytes");
  }
  jobs[job_id_][this] = bytes;
  quota_.used_bytes_ = others + needed;
  return absl::OkStatus();
}

Quota::Seat::~Seat() {
  const std::lock_guard lock(quota_.mutex_);
  Jobs& jobs = quota_.tenants_[tenant_];
  if (const auto job = jobs.find(job_id_); job != jobs.end()) {
    quota_.used_bytes_ -= Largest(job->second) - Largest(job->second, this);
    job->second.erase(this);
    if (job->second.empty()) jobs.erase(job);
  }
  if (jobs.empty()) quota_.tenants_.erase(tenant_);
}

}  // namespace invsort::server
