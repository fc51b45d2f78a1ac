// Checks audit requests and turns them into the store's queries. Errors name the field.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "invsort/v1/audit.pb.h"
#include "server/access/identity.h"
#include "server/audit/ledger_reader.h"
#include "server/store/rows.h"

namespace invsort::server {

// Sets a query's `tenant` from the one `asked` for and what the caller may see. False if that
// leaves nothing, which must look like a tenant without jobs.
bool Confine(const Identity& who, const std::string& asked, std::optional<std::string>& tenant);

// Both leave the tenant to Confine().
absl::StatusOr<JobFilter> ReadJobFilter(const v1::ListJobsRequest& request);
absl::StatusOr<SpendQuery> ReadSpendQuery(const v1::SumSpendRequest& request);

struct LedgerPage {
  EntryPlace first;
  std::size_t size = 0;
};
absl::StatusOr<LedgerPage> ReadLedgerPage(const v1::ListLedgerEntriesRequest& request);

// A token is only a position: it grants nothing, and any replica understands it.
std::string JobPageToken(const JobRow& last);
std::string LedgerPageToken(EntryPlace next);

}  // namespace invsort::server
