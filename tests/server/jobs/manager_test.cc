// The manager's threads, with no gRPC, so that ThreadSanitizer can watch them.
#include "server/session/manager.h"

#include <gtest/gtest.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "absl/time/clock.h"
#include "server/session/backlog.h"
#include "tests/server/jobs/sample_job.h"

namespace invsort::server {
namespace {

// A client that blocks until the server reads or writes.
class Pipe final : public Transport {
 public:
  explicit Pipe(JobManager& manager) : events_(manager.Open(Caller(), *this).value()) {
    events_->OnOpen();
  }
  ~Pipe() override {
    events_->OnCancel();
    while (Receive()) {
    }
  }

  // False once the stream has finished, or if the server does not read within `patience`.
  bool Send(const v1::SortRequest& request, absl::Duration patience = absl::Minutes(2)) {
    std::unique_lock lock(mutex_);
    changed_.wait_until(lock, absl::ToChronoTime(absl::Now() + patience),
                        [&] { return reading_ || status_; });
    if (status_ || !std::exchange(reading_, false)) return false;
    lock.unlock();
    events_->OnRead(request.SerializeAsString());
    return true;
  }

  std::optional<v1::SortResponse> Receive() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return written_ || status_; });
    if (!written_) return std::nullopt;
    v1::SortResponse response;
    EXPECT_TRUE(response.ParseFromString(*std::exchange(written_, std::nullopt)));
    lock.unlock();
    events_->OnWritten(true);
    return response;
  }

  // Answers until the stream finishes, or it has had so many batches.
  v1::Result Serve(int batches = -1) {
    v1::Result result;
    while (batches != 0) {
      const std::optional<v1::SortResponse> response = Receive();
      if (!response) break;
      result.MergeFrom(response->result());
      if (response->has_questions() && Send(AnswersTo(response->questions()))) --batches;
    }
    return result;
  }

  absl::StatusCode Ending() {
    while (Receive()) {
    }
    return status_->code();
  }

 private:
  void Read() override {
    const std::lock_guard lock(mutex_);
    EXPECT_FALSE(std::exchange(reading_, true) || status_);
    changed_.notify_all();
  }
  void Write(std::string message) override {
    const std::lock_guard lock(mutex_);
    EXPECT_FALSE(std::exchange(written_, std::move(message)) || status_);
    changed_.notify_all();
  }
  void Finish(const absl::Status& status) override {
    const std::lock_guard lock(mutex_);
    EXPECT_FALSE(std::exchange(status_, status) || written_);
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  bool reading_ = false;
  std::optional<std::string> written_;
  std::optional<absl::Status> status_;
  std::shared_ptr<StreamEvents> events_;
};

class ManagerTest : public testing::Test {
 protected:
  ManagerTest() {
    options_.workers = 3;
    options_.renew_interval = absl::Milliseconds(200);
    options_.limits.heartbeat_interval = absl::Milliseconds(2);
    options_.limits.idle_timeout = absl::Milliseconds(4);
  }

  JobRow Row() { return store_->FindRequest(Caller().tenant, "r").value(); }

  std::unique_ptr<Store> store_ = MemoryStore();
  ManagerOptions options_;
};

TEST_F(ManagerTest, JobsThatKeepReconnectingAllGetTheSameBill) {
  JobManager manager(*store_, options_);
  std::vector<v1::Result> results(8);
  std::vector<std::jthread> clients(results.size());
  for (std::size_t c = 0; c < clients.size(); ++c) {
    clients[c] = std::jthread([&, c] {
      std::deque<Pipe> pipes;  // the older is still open when the newer takes over
      while (!results[c].has_report()) {
        pipes.emplace_back(manager).Send(StartRequest(60, std::to_string(c)));
        results[c] = pipes.back().Serve(c == 0 ? -1 : static_cast<int>(c) + 2);
        if (pipes.size() > c % 2) pipes.pop_front();
      }
    });
  }
  clients.clear();
  for (const v1::Result& result : results) {
    EXPECT_TRUE(IsSorted(result, 60));
    EXPECT_EQ(result.report().total_cost(), results[0].report().total_cost());
  }
}

// Rounds of this job are large enough to be stored on one thread while another plans.
constexpr int kLargeJob = 10'007;

TEST_F(ManagerTest, ALargeJobSendsNoQuestionBeforeTheLastRoundIsStored) {
  options_.limits.idle_timeout = absl::Minutes(2);
  for (const std::size_t workers : {1, 3}) {
    store_ = MemoryStore();
    options_.workers = workers;
    JobManager manager(*store_, options_);
    Pipe pipe(manager);
    pipe.Send(StartRequest(kLargeJob, "r"));
    std::uint64_t answered = 0;
    int largest = 0;
    v1::Result result;
    while (const std::optional<v1::SortResponse> response = pipe.Receive()) {
      result.MergeFrom(response->result());
      if (!response->has_questions()) continue;
      ASSERT_EQ(Row().question_count, answered);
      pipe.Send(AnswersTo(response->questions()));
      answered += response->questions().ids_size();
      largest = std::max(largest, response->questions().ids_size());
    }
    EXPECT_TRUE(IsSorted(result, kLargeJob));
    EXPECT_GT(largest, 4000);
  }
}

TEST_F(ManagerTest, ALargeRoundThatCannotBeStoredLeadsToNoFurtherQuestion) {
  options_.limits.idle_timeout = options_.renew_interval = absl::Minutes(2);
  JobManager manager(*store_, options_);
  Pipe pipe(manager);
  pipe.Send(StartRequest(kLargeJob, "r"));
  v1::QuestionBatch questions;
  while ((questions = pipe.Receive().value().questions()).ids_size() < 4000) {
    if (questions.ids_size() > 0) pipe.Send(AnswersTo(questions));
  }
  const JobRow before = Row();
  ASSERT_TRUE(store_->Claim(before.id, std::nullopt, absl::Now()).ok());
  pipe.Send(AnswersTo(questions));
  while (const auto response = pipe.Receive()) EXPECT_FALSE(response->has_questions());
  EXPECT_EQ(pipe.Ending(), absl::StatusCode::kAborted);
  EXPECT_EQ(Row().question_count, before.question_count);
}

TEST_F(ManagerTest, ASilentStreamLearnsWhatAnotherServerDidToItsJob) {
  JobManager manager(*store_, options_);
  Pipe taken(manager);
  taken.Send(StartRequest(20, "r"));
  taken.Receive();
  ASSERT_TRUE(store_->Claim(Row().id, std::nullopt, absl::Now()).ok());
  EXPECT_EQ(taken.Ending(), absl::StatusCode::kAborted);
  // No stream holds that last lease, as when a claim commits and its reply is lost.
  while (Row().state != JobState::kDetached) absl::SleepFor(absl::Milliseconds(10));

  Pipe cancelled(manager);
  cancelled.Send(StartRequest(20, "r"));
  cancelled.Receive();
  ASSERT_TRUE(store_->Cancel(Row().id, absl::Now()).ok());
  while (!cancelled.Receive().value().has_result()) {
  }
  EXPECT_EQ(cancelled.Ending(), absl::StatusCode::kOk);
}

TEST_F(ManagerTest, AFloodIsNotReadWhileTheWorkersAreBusy) {
  struct Blocker : JobObserver {
    void OnOracleWait(absl::Duration) override { const std::lock_guard lock(gate); }
    std::mutex gate;
  } blocker;
  options_.observer = &blocker;
  JobManager manager(*store_, options_);
  Pipe flooder(manager);
  flooder.Send(StartRequest(20));
  const std::lock_guard closed(blocker.gate);
  int sent = 0;
  while (sent < 10'000 && flooder.Send(AnswersTo({}), absl::Milliseconds(200))) ++sent;
  EXPECT_LE(sent, 512);
}

TEST(Backlog, TurnsAwayLargeMessagesAloneAndOnlyWhileItIsFull) {
  const std::string large(1 << 20, 'x');
  Backlog backlog(large.size());
  auto first = backlog.Admit(large);
  EXPECT_EQ(first.value().bytes, large);
  EXPECT_FALSE(backlog.Admit(large));
  EXPECT_EQ(backlog.Admit("small").value().bytes, "small");
  first.reset();
  EXPECT_TRUE(backlog.Admit(large));
}

TEST_F(ManagerTest, DrainingStoresWhatHasArrivedAndRefusesNewStreams) {
  JobManager manager(*store_, options_);
  Pipe pipe(manager);
  pipe.Send(StartRequest(20, "r"));
  pipe.Serve(1);
  EXPECT_TRUE(manager.Ready().ok());
  const std::jthread drainer([&] { manager.Drain(absl::Minutes(2)); });
  EXPECT_EQ(pipe.Ending(), absl::StatusCode::kUnavailable);
  EXPECT_FALSE(manager.Ready().ok());
  EXPECT_TRUE(absl::IsUnavailable(manager.Open(Caller(), pipe).status()));
  EXPECT_EQ(Row().state, JobState::kDetached);
  EXPECT_GT(Row().question_count, 0);
}

}  // namespace
}  // namespace invsort::server
