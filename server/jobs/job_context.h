// What a server's jobs have in common. It and all that it points to must outlive them.
#pragma once

#include <cstdint>
#include <functional>

#include "absl/time/time.h"
#include "server/base/pool.h"
#include "server/jobs/job_observer.h"
#include "server/jobs/limits.h"
#include "server/jobs/price_lists.h"
#include "server/jobs/quota.h"
#include "server/store/store.h"

namespace invsort::server {

struct JobContext {
  Store* store = nullptr;
  Quota* quota = nullptr;
  Limits limits;
  std::function<absl::Time()> now;
  std::function<std::uint64_t()> random;    // for job ids and seeds
  const PriceLists* price_lists = nullptr;  // may be null
  JobObserver* observer = nullptr;          // may be null
  Pool* pool = nullptr;                     // lends a large job a second thread; may be null
};

}  // namespace invsort::server
