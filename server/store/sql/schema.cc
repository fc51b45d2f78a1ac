#include "server/store/sql/schema.h"

#include <algorithm>
#include <array>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "server/base/status.h"

namespace invsort::server::sql {
namespace {

// Times are microseconds since 1970. Sums over many jobs could pass 63 bits, so the spend tables
// add up the high and the low 32 bits of each charge apart.
constexpr std::array kStatements = {
    "CREATE TABLE invsort_schema (version BIGINT NOT NULL)",

    R"(CREATE TABLE jobs (
      id {text} PRIMARY KEY, tenant {text}, request_id {text}, label {text}, price_list {text},
      currency {text}, decimal_places {int}, item_count {int}, top_k {int}, seed {int},
      strategy {int}, plan {int}, create_time {int},
      state {int}, fence {int}, update_time {int}, budget BIGINT,
      total_cost {int}, question_count {int}, retraction_count {int}, rounds {int},
      record_count {int}, head {blob}, result_parts {int}, figures {blob}, owner {int}))",
    "CREATE UNIQUE INDEX jobs_by_request ON jobs (tenant, request_id) WHERE request_id <> ''",
    "CREATE INDEX jobs_by_time ON jobs (create_time, id)",
    "CREATE INDEX jobs_by_tenant ON jobs (tenant, create_time, id)",
    "CREATE INDEX jobs_by_state ON jobs (state, create_time, id)",
    "CREATE INDEX jobs_by_label ON jobs (label, create_time, id)",
    "CREATE INDEX jobs_by_tenant_state ON jobs (tenant, state, create_time, id)",
    "CREATE INDEX jobs_by_tenant_label ON jobs (tenant, label, create_time, id)",
    "CREATE INDEX jobs_by_label_state ON jobs (label, state, create_time, id)",
    "CREATE INDEX jobs_by_tenant_label_state ON jobs (tenant, label, state, create_time, id)",

    R"(CREATE TABLE records (
      job_id {text}, sequence {int}, hash {blob}, bytes {blob}, PRIMARY KEY (job_id, sequence)))",
    R"(CREATE TABLE results (
      job_id {text}, part {int}, fence {int}, hash {blob}, bytes {blob},
      PRIMARY KEY (job_id, part)))",
    R"(CREATE TABLE job_spend (
      job_id {text}, class_a {int}, class_b {int}, phase {int}, question_count {int}, cost {int},
      PRIMARY KEY (job_id, class_a, class_b, phase)) {keyed})",
    R"(CREATE TABLE job_rounds (
      job_id {text}, round {int}, total_cost {int}, PRIMARY KEY (job_id, round)) {keyed})",

    R"(CREATE TABLE job_counts (
      tenant {text}, state {int}, job_count {int}, PRIMARY KEY (tenant, state)) {keyed})",
    R"(CREATE TABLE daily_spend (
      tenant {text}, day {text}, currency {text}, decimal_places {int},
      question_count {int}, cost_high {int}, cost_low {int},
      PRIMARY KEY (tenant, day, currency, decimal_places)) {keyed})",
    R"(CREATE TABLE daily_pair_spend (
      tenant {text}, day {text}, currency {text}, decimal_places {int},
      class_a {text}, class_b {text}, question_count {int}, cost_high {int}, cost_low {int},
      PRIMARY KEY (tenant, day, currency, decimal_places, class_a, class_b)) {keyed})",

    "CREATE TABLE servers (owner {int} PRIMARY KEY, seen_time {int})",
};

void CreateTables(Transaction& transaction, const Dialect& dialect) {
  for (const char* statement : kStatements) {
    transaction.Run(absl::StrReplaceAll(statement, {{"{int}", "BIGINT NOT NULL"},
                                                    {"{text}", dialect.text_type + " NOT NULL"},
                                                    {"{blob}", dialect.blob_type + " NOT NULL"},
                                                    {"{keyed}", dialect.keyed_table}}));
  }
  transaction.Run("INSERT INTO invsort_schema VALUES ($1)", {kSchemaVersion});
}

}  // namespace

std::span<const char* const> DataTables() {
  static constexpr std::array kTables = {"jobs",        "records",         "results",
                                         "job_spend",   "job_rounds",      "job_counts",
                                         "daily_spend", "daily_pair_spend"};
  return kTables;
}

absl::StatusOr<bool> HasSchema(Transaction& transaction, const Dialect& dialect) {
  const Rows tables = transaction.Run(dialect.list_tables);
  const auto has = [&](const std::string& name) {
    return std::ranges::find(tables, Row{name}) != tables.end();
  };
  if (tables.empty()) return false;
  if (!has("invsort_schema")) {
    return absl::FailedPreconditionError(
        "The database holds another program's tables. Give --store one of its own.");
  }
  const Rows versions = transaction.Run("SELECT MAX(version) FROM invsort_schema");
  const std::int64_t version = versions.empty() ? 0 : Cells(versions[0]).Number();
  if (version > kSchemaVersion) {
    return absl::FailedPreconditionError(
        absl::StrCat("The store has schema version ", version, ", which is newer than the version ",
                     kSchemaVersion, " that this server knows. Upgrade invsort-server."));
  }
  if (version == kSchemaVersion && std::ranges::all_of(DataTables(), has)) return true;
  return absl::DataLossError(
      "The store is damaged: a table or its schema version is missing. Restore it from a backup.");
}

absl::Status EnsureSchema(Database& database) {
  const Dialect& dialect = database.dialect();
  bool present = false;
  const auto look = [&](Transaction& transaction) {
    INVSORT_ASSIGN_OR_RETURN(present, HasSchema(transaction, dialect));
    return absl::OkStatus();
  };
  INVSORT_RETURN_IF_ERROR(database.Read(look));
  if (present) return absl::OkStatus();
  return database.Write([&](Transaction& transaction) {
    if (!dialect.lock_schema.empty()) transaction.Run(dialect.lock_schema);
    INVSORT_RETURN_IF_ERROR(look(transaction));
    if (!present) CreateTables(transaction, dialect);
    return absl::OkStatus();
  });
}

}  // namespace invsort::server::sql
