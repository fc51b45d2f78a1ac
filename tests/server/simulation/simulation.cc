#include "tests/server/simulation/simulation.h"

#include <algorithm>
#include <deque>
#include <functional>
#include <list>
#include <utility>

#include "server/jobs/job.h"
#include "server/store/sql/sql_store.h"
#include "server/store/sqlite/sqlite.h"
#include "tests/server/simulation/client.h"

namespace invsort::server {

// SQLite in memory. Rolling a transaction back stands for losing it before its sync.
class UnreliableDatabase : public sql::Database {
 public:
  enum class Fate { kDone, kLost, kDoneUnheard, kLostButAcknowledged };

  UnreliableDatabase() {
    SqliteOptions options;
    options.path = ":memory:";
    real_ = OpenSqlite(options).value();
  }

  const sql::Dialect& dialect() const override { return real_->dialect(); }
  absl::Status Read(Body body) override { return real_->Read(body); }
  absl::Status Write(Body body) override {
    const Fate fate = choose_fate ? choose_fate() : Fate::kDone;
    absl::Status status;
    real_
        ->Write([&](sql::Transaction& transaction) {
          status = body(transaction);
          const bool lost = fate == Fate::kLost || fate == Fate::kLostButAcknowledged;
          return lost ? absl::AbortedError("lost") : status;
        })
        .IgnoreError();
    const bool heard = fate == Fate::kDone || fate == Fate::kLostButAcknowledged;
    return heard ? status : absl::UnavailableError("the database went away");
  }

  std::function<Fate()> choose_fate;

 private:
  std::unique_ptr<sql::Database> real_;
};

namespace {

using Fate = UnreliableDatabase::Fate;

constexpr int kStormySteps = 1500;
constexpr int kMostSteps = 200'000;

struct Stream {
  Stream(const JobContext& context, const Caller& caller) : job(context, caller) {}

  Job job;
  std::deque<v1::SortRequest> up;
  std::deque<v1::SortResponse> down;
  bool begun = false;
  std::vector<v1::AnswerBatch> delivered;
};

class World {
 public:
  World(Store& store, std::uint64_t seed, PlantedFault fault, Tally& tally)
      : dice_(seed),
        fault_(fault),
        tally_(tally),
        quota_(Limits()),
        context_{&store, &quota_, Limits(), [this] { return now_; },
                 [this] { return dice_.Any(); }},
        caller_{std::to_string(seed)},
        client_(dice_),
        odds_(20 << dice_.Below(5)) {}

  void Run() {
    for (step_ = 0; !client_.done(); ++step_) {
      Require(step_ < kMostSteps, "the job never ended");
      if (current_ == nullptr) Connect();
      Stream& stream = dice_.OneIn(4) ? streams_.front() : *current_;
      if (!Misbehave(stream)) Behave(stream);
      if (dying_ && (fault_ != PlantedFault::kAcknowledgeBeforeSync || dice_.OneIn(8))) {
        CrashServer();
      }
    }
    streams_.clear();
    Require(quota_.used_bytes() == 0, "memory was not given back");
    client_.Audit(*context_.store, caller_.tenant);
  }

  Fate ChooseFate() {
    if (dying_) return Fate::kLost;
    const bool lost = Happens("write lost before its sync");
    if (!lost && !Happens("commit with unknown outcome")) return Fate::kDone;
    if (lost && fault_ == PlantedFault::kAcknowledgeBeforeSync) {
      dying_ = true;
      return Fate::kLostButAcknowledged;
    }
    dying_ = dice_.OneIn(2);  // otherwise only the database was away
    return lost ? Fate::kLost : Fate::kDoneUnheard;
  }

 private:
  bool Happens(const char* event, std::uint64_t rarity = 1) {
    if (step_ >= kStormySteps || !dice_.OneIn(odds_ * rarity)) return false;
    ++tally_[event];
    return true;
  }

  void Connect() {
    if (streams_.size() > 2) streams_.pop_front();
    current_ = &streams_.emplace_back(context_, caller_);
    current_->up.push_back(client_.FirstMessage());
  }

  void CrashServer() {
    streams_.clear();
    current_ = nullptr;
    dying_ = false;
  }

  template <typename Queue>
  void Garble(Queue& queue) {
    if (queue.empty()) return;
    const std::size_t victim = dice_.Below(queue.size());
    if (Happens("message repeated")) queue.push_back(queue[victim]);
    if (queue.size() > 1 && Happens("messages reordered")) std::swap(queue[victim], queue.back());
    if (Happens("message dropped", 2)) queue.erase(queue.begin() + victim);
  }

  // True if the step is used up.
  bool Misbehave(Stream& stream) {
    if (stream.begun) Garble(stream.up);
    Garble(stream.down);
    if (Happens("server crashed", 4)) {
      CrashServer();
    } else if (Happens("client crashed", 4)) {
      if (fault_ == PlantedFault::kClientForgetsItsJournal) client_.ForgetJournal();
      current_ = nullptr;
    } else if (Happens("stream stopped", 4)) {
      stream.job.Stop(absl::UnavailableError("draining"));
    } else if (Happens("job left memory")) {
      now_ += context_.limits.idle_timeout;
      stream.job.Wake();
    } else if (Happens("lease rechecked")) {
      stream.job.Recheck();
    } else if (step_ < kStormySteps && dice_.OneIn(40)) {
      Send(client_.Regret());
    } else {
      return false;
    }
    return true;
  }

  void Send(const std::vector<v1::SortRequest>& requests) {
    for (const v1::SortRequest& request : requests) {
      if (request.has_retract()) ++tally_["retraction"];
      current_->up.push_back(request);
    }
  }

  void Behave(Stream& stream) {
    const std::uint64_t move = dice_.Below(5);
    if (move <= 1 && !stream.up.empty()) {
      const v1::SortRequest& request = stream.up.front();
      if (request.has_answers()) stream.delivered.push_back(request.answers());
      stream.begun = true;
      stream.job.Receive(request);
      stream.up.pop_front();
    } else if (move == 2) {
      stream.job.Settle();
    } else if (move == 3) {
      Emit(stream);
    } else if (&stream == current_ && !stream.down.empty()) {
      Send(client_.Hear(stream.down.front()));
      stream.down.pop_front();
    } else if (&stream == current_ && stream.up.empty() && move == 4) {
      ReconnectIfStalled(stream);
    }
  }

  bool Emit(Stream& stream) {
    std::optional<v1::SortResponse> response = stream.job.Next();
    if (!response) return false;
    for (std::uint64_t i = 0; i < response->progress().acknowledged_batches(); ++i) {
      client_.Acknowledge(stream.delivered.at(i));
      durable_.insert(stream.delivered[i].ids().begin(), stream.delivered[i].ids().end());
    }
    // A stream that has been taken over may not know it yet, and may repeat old questions.
    if (&stream == current_ && streams_.size() == 1) {
      for (const std::uint64_t id : response->questions().ids()) {
        Require(!durable_.contains(id), "an acknowledged answer was lost");
      }
    }
    if (response->result().state() == v1::JOB_STATE_BUDGET_EXHAUSTED) ++tally_["budget pause"];
    stream.down.push_back(*std::move(response));
    return true;
  }

  void ReconnectIfStalled(Stream& stream) {
    stream.job.Settle();
    if (Emit(stream)) return;
    const absl::Status ending = stream.job.ending().value_or(absl::OkStatus());
    if (absl::IsAborted(ending)) ++tally_["takeover by a stale stream"];
    if (!ending.ok() && !absl::IsAborted(ending) && !absl::IsUnavailable(ending) &&
        !absl::IsDeadlineExceeded(ending)) {
      throw std::logic_error("the stream failed: " + ending.ToString());
    }
    current_ = nullptr;
  }

  Dice dice_;
  const PlantedFault fault_;
  Tally& tally_;
  absl::Time now_ = absl::FromUnixSeconds(1767225600);
  Quota quota_;
  const JobContext context_;
  const Caller caller_;
  SimulatedClient client_;
  const std::uint64_t odds_;  // against each fault, at each step

  int step_ = 0;
  bool dying_ = false;  // the server has crashed inside a call, so nothing more is written
  std::list<Stream> streams_;
  Stream* current_ = nullptr;  // the one that the client listens to
  std::set<std::uint64_t> durable_;
};

}  // namespace

Simulation::Simulation(PlantedFault fault) : fault_(fault) {
  auto database = std::make_unique<UnreliableDatabase>();
  database_ = database.get();
  store_ = OpenSqlStore(std::move(database)).value();
}

std::string Simulation::Run(std::uint64_t seed, Tally& tally) {
  World world(*store_, seed, fault_, tally);
  database_->choose_fate = [&] { return world.ChooseFate(); };
  std::string broken;
  try {
    world.Run();
  } catch (const std::logic_error& error) {
    broken = error.what();
  }
  database_->choose_fate = nullptr;
  return broken;
}

}  // namespace invsort::server
