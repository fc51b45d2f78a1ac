// Where access control, the operator's prices and metrics join the jobs.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "core/model/prices.h"
#include "server/store/rows.h"

namespace invsort::server {

// Someone who has been allowed to sort. They reach their tenant's jobs and no others.
struct Caller {
  std::string tenant = "default";
};

struct Pricing {
  core::PriceTable prices;
  std::string currency;
  std::uint32_t decimal_places = 0;
};

// Must be thread-safe.
class PriceLists {
 public:
  virtual ~PriceLists() = default;

  // Whether terms that name no list are refused.
  virtual bool required() const = 0;

  // The list's table for these classes, in their order. An error goes to the client as it is.
  virtual absl::StatusOr<Pricing> Find(const std::string& name,
                                       std::span<const std::string> classes) const = 0;
};

// Hears what jobs do on this server. Called from many threads at once; must not block.
class JobObserver {
 public:
  virtual ~JobObserver() = default;

  // Questions went out.
  virtual void OnAsked(std::uint64_t /*questions*/) {}
  // Answers came, so long after questions last went out or answers last came.
  virtual void OnOracleWait(absl::Duration /*wait*/) {}
  // A commit is durable. A retraction has no questions.
  virtual void OnCommit(const JobRow& /*job*/, std::uint64_t /*questions*/, core::Money /*cost*/,
                        absl::Duration /*took*/) {}
};

}  // namespace invsort::server
