// A fixed number of threads that run tasks in the order posted. Thread-safe.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "server/base/guarded.h"

namespace invsort::server {

class Pool {
 public:
  explicit Pool(std::size_t threads);
  // Runs every task that was posted, and those that they post, before it returns.
  ~Pool();

  // Never blocks. The caller bounds how many tasks it has waiting.
  void Post(std::function<void()> task);

  // Runs `here` on the caller's thread and `there` beside it, and returns when both have. If no
  // thread has come free meanwhile, the caller runs `there` too, so a task may call this.
  void RunBoth(const std::function<void()>& here, const std::function<void()>& there);

  // Tasks that no thread has begun.
  std::size_t waiting() const;

 private:
  void Work();

  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> tasks_ GUARDED_BY(mutex_);
  bool stopping_ GUARDED_BY(mutex_) = false;
  std::vector<std::jthread> threads_;
};

}  // namespace invsort::server
