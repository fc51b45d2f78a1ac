// What the store needs of an SQL database. SQLite and PostgreSQL each implement this, and share
// every statement.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/time/time.h"

namespace invsort::server::sql {

struct Blob {
  std::string_view bytes;
};

// The value of a $N in a statement. It does not own its text. Integers are cast to 64 signed bits,
// and times to microseconds.
struct Param {
  template <std::integral T>
  Param(T number) : value(static_cast<std::int64_t>(number)) {}
  template <typename T>
    requires std::is_enum_v<T>
  Param(T code) : value(static_cast<std::int64_t>(code)) {}
  Param(absl::Time time) : value(absl::ToUnixMicros(time)) {}
  Param(const std::string& text) : value(std::string_view(text)) {}
  Param(Blob blob) : value(blob) {}
  Param(std::nullopt_t) {}
  template <typename T>
  Param(const std::optional<T>& maybe) : Param(maybe ? Param(*maybe) : Param(std::nullopt)) {}

  std::variant<std::monostate, std::int64_t, std::string_view, Blob> value;
};

// NULL, an integer, or the bytes of a text or a blob.
using Cell = std::variant<std::monostate, std::int64_t, std::string>;
using Row = std::vector<Cell>;
using Rows = std::vector<Row>;

// Reads a row from left to right. A cell of another type reads as 0 or empty.
class Cells {
 public:
  explicit Cells(const Row& row) : row_(row) {}

  std::optional<std::int64_t> MaybeNumber() {
    const auto* number = std::get_if<std::int64_t>(&row_.at(next_++));
    return number != nullptr ? std::optional(*number) : std::nullopt;
  }
  std::int64_t Number() { return MaybeNumber().value_or(0); }
  std::string Text() {
    const auto* text = std::get_if<std::string>(&row_.at(next_++));
    return text != nullptr ? *text : std::string();
  }

 private:
  const Row& row_;
  std::size_t next_ = 0;
};

// One open transaction. After a statement fails, it and all later ones return no rows, and the
// transaction ends with that failure whatever its body returns. So a body need not check each.
class Transaction {
 public:
  virtual ~Transaction() = default;

  // One statement. There are few distinct texts, so each may be kept prepared.
  virtual Rows Execute(const std::string& statement, std::span<const Param> params) = 0;

  Rows Run(const std::string& statement, std::initializer_list<Param> params = {}) {
    return Execute(statement, params);
  }
};

struct Dialect {
  std::string text_type;    // ordered byte by byte
  std::string blob_type;    // any bytes
  std::string keyed_table;  // follows CREATE TABLE (...) for small rows found by primary key
  std::string for_update;   // follows a SELECT, to lock its rows until the commit
  std::string list_tables;  // a query for the names of the tables that exist
  std::string lock_schema;  // a statement that makes servers take turns to create them, or empty
  bool shared = false;      // whether other servers may be using the database
  bool read_only = false;   // whether Write() always fails
};

// Thread-safe. Failures have the codes that server/store/store.h lists.
class Database {
 public:
  using Body = absl::FunctionRef<absl::Status(Transaction&)>;

  virtual ~Database() = default;

  virtual const Dialect& dialect() const = 0;

  // Commits durably if the body returns OK, and otherwise rolls back. The body may run on another
  // thread, and again after a rollback. READ COMMITTED is isolation enough.
  virtual absl::Status Write(Body body) = 0;

  // Sees every write that has returned, and waits for none.
  virtual absl::Status Read(Body body) = 0;
};

}  // namespace invsort::server::sql
