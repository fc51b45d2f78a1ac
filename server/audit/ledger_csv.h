// A ledger as CSV (RFC 4180), one line an entry, that is safe to open in a spreadsheet.
// docs/api.md gives the columns.
#pragma once

#include <memory>
#include <string>

#include "server/audit/feed.h"
#include "server/audit/ledger_reader.h"
#include "server/ledger/record.h"

namespace invsort::server {

std::unique_ptr<Feed<std::string>> CsvFeed(EntryReader reader,
                                           std::shared_ptr<const JobTerms> terms);

}  // namespace invsort::server
