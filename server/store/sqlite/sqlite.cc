#include "server/store/sqlite/sqlite.h"

#include <unistd.h>

#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "server/base/guarded.h"
#include "server/base/status.h"
#include "server/store/sql/schema.h"
#include "server/store/sql/sql_store.h"
#include "server/store/sqlite/connection.h"
#include "server/store/sqlite/store_file.h"

namespace invsort::server {
namespace {

using Access = sql::SqliteConnection::Access;
using OwnedConnection = std::unique_ptr<sql::SqliteConnection>;

class SqliteDatabase final : public sql::Database {
 public:
  explicit SqliteDatabase(SqliteOptions options) : options_(std::move(options)) {
    dialect_.text_type = "TEXT";
    dialect_.blob_type = "BLOB";
    dialect_.keyed_table = "WITHOUT ROWID";
    dialect_.list_tables = "SELECT name FROM sqlite_schema WHERE type = 'table'";
    dialect_.read_only = options_.read_only;
  }

  absl::Status Open() {
    if (options_.read_only) return OpenToRead();
    if (!InMemory()) {
      INVSORT_RETURN_IF_ERROR(file_.OpenToWrite(options_.path));
      INVSORT_RETURN_IF_ERROR(Inspect(Access::kFrozen));
    }
    INVSORT_ASSIGN_OR_RETURN(writer_, Connect(Access::kWrite));
    writer_->Run("PRAGMA synchronous = FULL");
    writer_->Run("PRAGMA journal_mode = WAL");
    writer_->Run("PRAGMA journal_size_limit = 16777216");
    return writer_->End();
  }

  const sql::Dialect& dialect() const override { return dialect_; }

  // Whoever finds no commit under way commits for all who are waiting.
  absl::Status Write(Body body) override {
    if (options_.read_only) {
      return absl::FailedPreconditionError("This server has its store open only for reading.");
    }
    Waiter self{body, absl::OkStatus()};
    std::unique_lock lock(write_mutex_);
    waiters_.push_back(&self);
    turn_.wait(lock, [&] { return self.done || !committing_; });
    if (self.done) return self.status;
    const std::vector<Waiter*> group = std::exchange(waiters_, {});
    committing_ = true;
    lock.unlock();
    const absl::Status committed = Commit(group);
    lock.lock();
    for (Waiter* waiter : group) {
      if (!committed.ok()) waiter->status = committed;
      waiter->done = true;
    }
    committing_ = false;
    turn_.notify_all();
    return self.status;
  }

  absl::Status Read(Body body) override {
    if (InMemory()) return Write(body);
    INVSORT_ASSIGN_OR_RETURN(OwnedConnection reader, TakeReader());
    reader->Run("BEGIN");
    absl::Status status = body(*reader);
    INVSORT_RETURN_IF_ERROR(reader->End());
    const std::lock_guard lock(readers_mutex_);
    idle_readers_.push_back(std::move(reader));
    return status;
  }

  absl::Status CopyTo(const std::string& empty_file) {
    INVSORT_ASSIGN_OR_RETURN(const OwnedConnection reader, TakeReader());
    reader->Run("VACUUM INTO $1", {empty_file});
    return reader->End();
  }

 private:
  struct Waiter {
    Body body;
    absl::Status status;
    bool done = false;
  };

  bool InMemory() const { return options_.path == ":memory:"; }

  absl::StatusOr<OwnedConnection> Connect(Access access) const {
    return sql::SqliteConnection::Open(options_.path, access, options_.vfs);
  }

  absl::Status OpenToRead() {
    bool frozen = options_.keep_servers_out;
    if (frozen) {
      INVSORT_RETURN_IF_ERROR(file_.OpenFrozen(options_.path));
    } else {
      INVSORT_ASSIGN_OR_RETURN(frozen, file_.OpenToRead(options_.path));
    }
    if (frozen) reader_access_ = Access::kFrozen;
    return Inspect(reader_access_);
  }

  absl::Status Inspect(Access access) const {
    INVSORT_ASSIGN_OR_RETURN(const OwnedConnection reader, Connect(access));
    absl::Status verdict = sql::SchemaVersion(*reader, dialect_).status();
    if (verdict.ok() && options_.check_pages &&
        reader->Run("PRAGMA quick_check(1)") != sql::Rows{{"ok"}}) {
      verdict = absl::DataLossError("The store is damaged. Restore it from a backup.");
    }
    INVSORT_RETURN_IF_ERROR(reader->End());
    return verdict;
  }

  absl::StatusOr<OwnedConnection> TakeReader() {
    std::unique_lock lock(readers_mutex_);
    if (idle_readers_.empty()) {
      lock.unlock();
      return Connect(reader_access_);
    }
    OwnedConnection reader = std::move(idle_readers_.back());
    idle_readers_.pop_back();
    return reader;
  }

  // A body that refuses undoes only its own work. A statement that fails undoes the whole group.
  absl::Status Commit(const std::vector<Waiter*>& group) {
    if (!broken_.ok()) return broken_;
    const bool several = group.size() > 1;
    writer_->Run("BEGIN IMMEDIATE");
    for (Waiter* waiter : group) {
      if (several) writer_->Run("SAVEPOINT member");
      waiter->status = waiter->body(*writer_);
      if (several && !waiter->status.ok()) writer_->Run("ROLLBACK TO member");
      if (several) writer_->Run("RELEASE member");
    }
    if (several || group.front()->status.ok()) writer_->Run("COMMIT");
    absl::Status status = writer_->End();
    if (absl::IsDataLoss(status)) {
      broken_ = status;
      writer_->SkipLastCheckpoint();
    }
    return status;
  }

  const SqliteOptions options_;
  sql::Dialect dialect_;
  StoreFile file_;  // outlives the connections
  Access reader_access_ = Access::kRead;

  std::mutex write_mutex_;
  std::condition_variable turn_;
  std::vector<Waiter*> waiters_ GUARDED_BY(write_mutex_);
  bool committing_ GUARDED_BY(write_mutex_) = false;
  OwnedConnection writer_;  // used by whoever set committing_
  absl::Status broken_;     // likewise

  std::mutex readers_mutex_;
  // Closed before the writer, which then folds in the log.
  std::vector<OwnedConnection> idle_readers_ GUARDED_BY(readers_mutex_);
};

}  // namespace

absl::StatusOr<std::unique_ptr<sql::Database>> OpenSqlite(const SqliteOptions& options) {
  auto database = std::make_unique<SqliteDatabase>(options);
  INVSORT_RETURN_IF_ERROR(database->Open());
  return database;
}

absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const SqliteOptions& options) {
  INVSORT_ASSIGN_OR_RETURN(std::unique_ptr<sql::Database> database, OpenSqlite(options));
  return OpenSqlStore(std::move(database));
}

absl::Status BackUpSqlite(const std::string& path, const std::string& destination) {
  SqliteOptions options;
  options.path = path;
  options.read_only = true;
  SqliteDatabase database(options);
  INVSORT_RETURN_IF_ERROR(database.Open());
  INVSORT_RETURN_IF_ERROR(sql::EnsureSchema(database));
  INVSORT_RETURN_IF_ERROR(CreatePrivateFile(destination));
  absl::Cleanup discard = [&] { unlink(destination.c_str()); };
  INVSORT_RETURN_IF_ERROR(database.CopyTo(std::filesystem::absolute(destination)));
  INVSORT_RETURN_IF_ERROR(SyncFileAndFolder(destination));
  std::move(discard).Cancel();
  return absl::OkStatus();
}

}  // namespace invsort::server
