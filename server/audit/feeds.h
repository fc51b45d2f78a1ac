// The streamed replies of AuditService. Whatever a feed is given by reference must outlive it.
#pragma once

#include <memory>
#include <string>

#include "invsort/v1/audit.pb.h"
#include "server/audit/feed.h"
#include "server/audit/job_view.h"
#include "server/audit/ledger_reader.h"
#include "server/store/store.h"

namespace invsort::server {

// Each pull reads the job's row, so it sees the work of every replica.
std::unique_ptr<Feed<v1::Job>> WatchFeed(Store& store, JobViews& views, std::string job_id);

std::unique_ptr<Feed<v1::Result>> ResultFeed(Store& store, JobRow job);

std::unique_ptr<Feed<v1::LedgerChunk>> LedgerFeed(RecordReader reader);

}  // namespace invsort::server
