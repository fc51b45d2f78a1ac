#include "server/store/sqlite/sqlite.h"

#include <cstdlib>
#include <filesystem>
#include <latch>
#include <thread>

#include "absl/time/clock.h"
#include "server/store/sql/sql_store.h"
#include "tests/server/store/contract.h"
#include "tests/server/store/faulty_disk.h"
#include "tests/server/store/samples.h"

namespace invsort::server {
namespace {

class Folder {
 public:
  Folder() : path_(testing::TempDir() + "invsort 100%?#XXXXXX") {
    EXPECT_NE(mkdtemp(path_.data()), nullptr);
  }
  ~Folder() { std::filesystem::remove_all(path_); }

  SqliteOptions File(const std::string& name, const char* vfs = "") const {
    SqliteOptions options;
    options.path = path_ + "/" + name;
    options.vfs = vfs;
    return options;
  }

 private:
  std::string path_;
};

class FileSite : public StoreSite {
  absl::StatusOr<std::unique_ptr<Store>> Open() override {
    return OpenSqliteStore(folder_.File("jobs.db"));
  }
  bool shared() const override { return false; }

  Folder folder_;
};

// Several stores on one database, to try the statements that only replicas run.
class SharedSite : public StoreSite {
  class View : public sql::Database {
   public:
    explicit View(sql::Database& database) : database_(database), dialect_(database.dialect()) {
      dialect_.shared = true;
    }
    const sql::Dialect& dialect() const override { return dialect_; }
    absl::Status Write(Body body) override { return database_.Write(body); }
    absl::Status Read(Body body) override { return database_.Read(body); }

   private:
    sql::Database& database_;
    sql::Dialect dialect_;
  };

  absl::StatusOr<std::unique_ptr<Store>> Open() override {
    return OpenSqlStore(std::make_unique<View>(*database_));
  }
  bool shared() const override { return true; }

  Folder folder_;
  std::unique_ptr<sql::Database> database_ = OpenSqlite(folder_.File("jobs.db")).value();
};

INSTANTIATE_TEST_SUITE_P(Sqlite, StoreContract, testing::Values(std::make_unique<FileSite>));
INSTANTIATE_TEST_SUITE_P(SharedSqlite, StoreContract,
                         testing::Values(std::make_unique<SharedSite>));

class SqliteDisk : public testing::Test {
 protected:
  Folder folder_;
  FaultyDisk disk_;
  SqliteOptions options_ = folder_.File("jobs.db", FaultyDisk::kName);
  std::unique_ptr<Store> store_ = OpenSqliteStore(options_).value();
  Lease lease_ = Add(*store_, SampleJob("a")).lease();
};

TEST_F(SqliteDisk, EveryAcknowledgedCommitSurvivesAPowerCut) {
  for (int i = 1; i <= 12; ++i) {
    Commit commit = SampleCommit(i);
    commit.records[0].bytes.resize(500'000);  // enough for the log to be folded in and start over
    ASSERT_TRUE(store_->Append(lease_, commit).ok());
    const SqliteOptions copy = folder_.File("copy" + std::to_string(i));
    FaultyDisk::CutPower(options_.path, copy.path);
    EXPECT_EQ(OpenSqliteStore(copy).value()->Get("a")->total_cost, 10 * i);
  }
}

TEST_F(SqliteDisk, AFullDiskWritesNothingAndRecovers) {
  disk_.full = true;
  EXPECT_TRUE(absl::IsResourceExhausted(store_->Append(lease_, SampleCommit(1))));
  EXPECT_EQ(store_->Get("a")->record_count, 1);
  disk_.full = false;
  EXPECT_TRUE(store_->Append(lease_, SampleCommit(1)).ok());
  EXPECT_EQ(store_->Get("a")->total_cost, 10);
}

TEST_F(SqliteDisk, NothingIsWrittenAfterAFailedSync) {
  ASSERT_TRUE(store_->Append(lease_, SampleCommit(1)).ok());
  disk_.failing_syncs = true;
  EXPECT_TRUE(absl::IsDataLoss(store_->Append(lease_, SampleCommit(2))));
  disk_.failing_syncs = false;
  const int writes = disk_.writes;
  EXPECT_TRUE(absl::IsDataLoss(store_->Append(lease_, SampleCommit(2))));
  EXPECT_TRUE(absl::IsDataLoss(store_->Renew(kNewYear).status()));
  EXPECT_EQ(store_->Get("a")->total_cost, 10);
  store_.reset();
  EXPECT_EQ(disk_.writes, writes);
  // The commit whose sync failed is there whole, or not at all.
  const JobRow job = OpenSqliteStore(options_).value()->Get("a").value();
  EXPECT_GE(job.record_count, 2);
  EXPECT_EQ(job.total_cost, 10 * (job.record_count - 1));
}

TEST_F(SqliteDisk, WaitingWritersShareASyncAndReadersDoNotWait) {
  constexpr int kWriters = 16;
  std::latch started(kWriters);
  disk_.before_sync = [&] {
    started.wait();
    EXPECT_TRUE(store_->Get("a").ok());
    absl::SleepFor(absl::Milliseconds(50));
  };
  const int before = disk_.syncs;
  std::vector<std::jthread> writers(kWriters);
  for (int i = 0; i < kWriters; ++i) {
    writers[i] = std::jthread([&, i] {
      started.count_down();
      // Every other one is refused, which must not undo those that share its commit.
      const JobRow job = SampleJob(i % 2 == 0 ? std::to_string(i) : "a");
      EXPECT_EQ(store_->Create(job, SampleRecord(0)).ok(), i % 2 == 0);
    });
  }
  writers.clear();
  disk_.before_sync = nullptr;
  EXPECT_LT(disk_.syncs - before, kWriters / 2);
  EXPECT_EQ(store_->List({})->size(), 1 + kWriters / 2);
}

TEST_F(SqliteDisk, AnIdleServerDoesNotTouchItsDisk) {
  const int before = disk_.writes + disk_.syncs;
  ASSERT_TRUE(store_->Renew(kNewYear).ok());
  EXPECT_EQ(disk_.writes + disk_.syncs, before);
}

}  // namespace
}  // namespace invsort::server
