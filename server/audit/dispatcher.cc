#include "server/audit/dispatcher.h"

#include <chrono>

#include "server/jobs/limits.h"

namespace invsort::server {
namespace {

constexpr std::chrono::milliseconds kTick{500};

}  // namespace

Dispatcher::Dispatcher(const Gate& gate, const AuditLimits& limits)
    : gate_(gate),
      limits_(limits),
      pool_(limits.workers),
      ticker_([this](const std::stop_token& stop) { Tick(stop); }) {}

Dispatcher::~Dispatcher() = default;

absl::StatusOr<Ticket> Dispatcher::Admit(std::string authorization, Action action, Load load) {
  INVSORT_ASSIGN_OR_RETURN(Identity identity, gate_.Admit(authorization, action));
  const Account account{identity.tenant, load};
  {
    const std::lock_guard lock(mutex_);
    std::uint64_t& open = open_[account];
    if (load == Load::kCall && open >= limits_.max_calls) {
      return OverLimit("This tenant wants one more audit call at once", limits_.max_calls,
                       "--max-audit-calls");
    }
    if (load == Load::kDownload && open >= limits_.max_downloads) {
      return OverLimit("This tenant wants one more download at once", limits_.max_downloads,
                       "--max-audit-downloads");
    }
    ++open;
  }
  const auto leave = [this, account](const Admission* admission) {
    delete admission;
    const std::lock_guard lock(mutex_);
    --open_[account];
  };
  return Ticket(new Admission{std::move(identity), std::move(authorization), action}, leave);
}

void Dispatcher::PostLater(std::function<void()> task) {
  const std::lock_guard lock(mutex_);
  later_.push_back(std::move(task));
  if (later_.size() == 1) wake_.notify_one();
}

void Dispatcher::Drain() {
  const std::lock_guard lock(mutex_);
  draining_ = true;
  wake_.notify_one();
}

absl::Status Dispatcher::Readmit(const Admission& admission) const {
  if (draining_) return absl::UnavailableError("The server is stopping. Call again.");
  return gate_.Admit(admission.authorization, admission.action).status();
}

void Dispatcher::Tick(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (wake_.wait(lock, stop, [this] { return !later_.empty(); })) {
    wake_.wait_for(lock, stop, kTick, [this] { return draining_.load(); });
    for (auto& task : std::exchange(later_, {})) pool_.Post(std::move(task));
  }
}

}  // namespace invsort::server
