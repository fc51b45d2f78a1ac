#include "server/session/manager.h"

#include <algorithm>
#include <condition_variable>
#include <map>
#include <mutex>
#include <random>
#include <thread>
#include <unordered_map>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "server/base/guarded.h"
#include "server/base/log.h"
#include "server/base/pool.h"
#include "server/session/session.h"

namespace invsort::server {
namespace {

using Fences = std::map<std::string, std::uint64_t>;  // by job id

std::uint64_t Random() {
  thread_local std::random_device device;
  return std::uniform_int_distribution<std::uint64_t>()(device);
}

absl::Status Draining() {
  return absl::UnavailableError("The server is stopping. Reconnect and resume the job.");
}

bool Has(const Fences& fences, const std::string& job_id, std::uint64_t fence) {
  const auto found = fences.find(job_id);
  return found != fences.end() && found->second == fence;
}

// A thread that calls `task` again and again, with a pause before each call.
std::jthread Repeat(absl::Duration pause, std::function<void()> task) {
  return std::jthread([pause, task = std::move(task)](const std::stop_token& stop) {
    std::mutex mutex;
    std::condition_variable_any timer;
    std::unique_lock lock(mutex);
    while (!timer.wait_for(lock, stop, absl::ToChronoMicroseconds(pause),
                           [&] { return stop.stop_requested(); })) {
      task();
    }
  });
}

absl::Duration TickInterval(const Limits& limits) {
  const absl::Duration shortest =
      std::min({limits.heartbeat_interval, limits.idle_timeout, limits.first_message_timeout});
  return std::clamp(shortest / 4, absl::Milliseconds(1), absl::Seconds(1));
}

}  // namespace

class JobManager::State {
 public:
  State(Store& store, const ManagerOptions& options)
      : quota_(options.limits),
        context_{&store,           &quota_, options.limits, absl::Now, Random, options.price_lists,
                 options.observer, &pool_},
        backlog_(options.limits.buffer_bytes() / 2),
        owner_{&pool_, &backlog_, std::bind_front(&State::OnLease, this),
               std::bind_front(&State::OnFinish, this)},
        pool_(options.workers),
        ticker_(Repeat(TickInterval(options.limits), [this] { Tick(); })),
        renewer_(Repeat(options.renew_interval, [this] { Renew(); })) {}

  absl::StatusOr<std::shared_ptr<StreamEvents>> Open(const Caller& caller, Transport& transport) {
    const std::lock_guard lock(mutex_);
    if (draining_) return Draining();
    std::uint64_t& streams = streams_by_tenant_[caller.tenant];
    if (streams >= context_.limits.max_streams_per_tenant) {
      return OverLimit(absl::StrCat("This tenant would have ", streams + 1, " streams open"),
                       context_.limits.max_streams_per_tenant, "--max-streams-per-tenant");
    }
    ++streams;
    Backlog& unread =
        unread_by_tenant_.try_emplace(caller.tenant, context_.limits.buffer_bytes()).first->second;
    auto session = std::make_shared<Session>(context_, caller, transport, owner_, unread);
    sessions_.emplace(session.get(), Member{session, caller.tenant});
    return session;
  }

  void Recheck(const std::string& job_id) {
    std::unique_lock lock(mutex_);
    const auto found = holders_.find(job_id);
    if (found == holders_.end()) return;
    const std::shared_ptr<Session> session = found->second.session;
    lock.unlock();
    session->Recheck();
  }

  absl::Status Ready() const {
    const std::lock_guard lock(mutex_);
    return draining_ ? Draining() : store_health_;
  }

  void Retire() {
    const std::lock_guard lock(mutex_);
    draining_ = true;
  }

  void Drain(absl::Duration patience) {
    Retire();
    for (const std::shared_ptr<Session>& session : Sessions()) session->Stop(Draining());
    std::unique_lock lock(mutex_);
    emptied_.wait_for(lock, absl::ToChronoMicroseconds(patience),
                      [&] { return sessions_.empty(); });
  }

 private:
  struct Member {
    std::shared_ptr<Session> session;
    std::string tenant;
  };
  struct Holder {
    std::shared_ptr<Session> session;
    std::uint64_t fence = 0;
  };

  std::vector<std::shared_ptr<Session>> Sessions() const {
    const std::lock_guard lock(mutex_);
    std::vector<std::shared_ptr<Session>> sessions;
    sessions.reserve(sessions_.size());
    for (const auto& [key, member] : sessions_) sessions.push_back(member.session);
    return sessions;
  }

  Fences HeldFences() const {
    const std::lock_guard lock(mutex_);
    Fences fences;
    for (const auto& [job_id, holder] : holders_) fences.emplace(job_id, holder.fence);
    return fences;
  }

  void OnLease(Session& session, const Lease& lease, bool held) {
    std::unique_lock lock(mutex_);
    Holder& holder = holders_[lease.job_id];
    Holder other;  // the stream that has lost the job, or that may be waiting for its turn
    if (held) {
      other = {session.shared_from_this(), lease.fence};
      if (other.fence > holder.fence) std::swap(other, holder);
    } else if (holder.fence > lease.fence) {
      other = holder;
    } else {
      holders_.erase(lease.job_id);
    }
    lock.unlock();
    if (other.session != nullptr) other.session->Recheck();
  }

  void OnFinish(Session& session) {
    const std::lock_guard lock(mutex_);
    const std::string tenant = sessions_.extract(&session).mapped().tenant;
    if (--streams_by_tenant_[tenant] == 0) streams_by_tenant_.erase(tenant);
    if (sessions_.empty()) emptied_.notify_all();
  }

  void Tick() {
    const absl::Time now = absl::Now();
    for (const std::shared_ptr<Session>& session : Sessions()) session->Tick(now);
  }

  // Brings the store's view of this server's leases and the streams' view into line.
  void Renew() {
    const Fences held = HeldFences();
    const absl::StatusOr<std::vector<Lease>> leases = context_.store->Renew(absl::Now());
    SetHealth(leases.status());
    if (!leases.ok()) return;
    Fences stored;
    Fences strays;
    for (const Lease& lease : *leases) {
      stored.emplace(lease.job_id, lease.fence);
      if (Has(held, lease.job_id, lease.fence)) continue;
      // The first time that no stream has a lease, one may be just about to.
      if (Has(strays_, lease.job_id, lease.fence)) {
        Ending ending;
        ending.time = absl::Now();
        context_.store->Release(lease, ending).IgnoreError();
      }
      strays.emplace(lease.job_id, lease.fence);
    }
    strays_ = std::move(strays);
    for (const auto& [job_id, fence] : held) {
      if (!Has(stored, job_id, fence)) Recheck(job_id);
    }
  }

  void SetHealth(const absl::Status& health) {
    std::unique_lock lock(mutex_);
    const bool changed = std::exchange(store_health_, health).ok() != health.ok();
    lock.unlock();
    if (!changed) return;
    Log(health.ok() ? LogLevel::kInfo : LogLevel::kError,
        health.ok() ? "the store is back" : "the store has failed: " + health.ToString());
  }

  Quota quota_;
  const JobContext context_;
  Backlog backlog_;
  const Session::Owner owner_;

  mutable std::mutex mutex_;
  // Never erased, since sessions point into it. Only the operator can add a tenant.
  std::map<std::string, Backlog> unread_by_tenant_ GUARDED_BY(mutex_);
  std::condition_variable emptied_;
  std::unordered_map<const Session*, Member> sessions_ GUARDED_BY(mutex_);
  std::unordered_map<std::string, std::uint64_t> streams_by_tenant_ GUARDED_BY(mutex_);
  std::unordered_map<std::string, Holder> holders_ GUARDED_BY(mutex_);  // by job id
  absl::Status store_health_ GUARDED_BY(mutex_);
  bool draining_ GUARDED_BY(mutex_) = false;

  Fences strays_;  // used only by Renew()

  Pool pool_;
  std::jthread ticker_;
  std::jthread renewer_;  // apart from the ticker, so that a slow store stops no heartbeat
};

JobManager::JobManager(Store& store, const ManagerOptions& options)
    : state_(std::make_unique<State>(store, options)) {}

JobManager::~JobManager() = default;

absl::StatusOr<std::shared_ptr<StreamEvents>> JobManager::Open(const Caller& caller,
                                                               Transport& transport) {
  return state_->Open(caller, transport);
}

void JobManager::Recheck(const std::string& job_id) { state_->Recheck(job_id); }

absl::Status JobManager::Ready() const { return state_->Ready(); }

void JobManager::Retire() { state_->Retire(); }

void JobManager::Drain(absl::Duration patience) { state_->Drain(patience); }

}  // namespace invsort::server
