#include "server/audit/requests.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/time/civil_time.h"
#include "google/protobuf/util/time_util.h"
#include "server/base/status.h"

namespace invsort::server {
namespace {

using google::protobuf::util::TimeUtil;

constexpr std::uint32_t kUsualJobs = 50;
constexpr std::uint32_t kMostJobs = 500;
constexpr std::uint32_t kUsualEntries = 100;
constexpr std::uint32_t kMostEntries = 1000;
constexpr std::size_t kDayLength = sizeof("YYYY-MM-DD") - 1;

std::size_t PageSize(std::uint32_t asked, std::uint32_t usual, std::uint32_t most) {
  return asked == 0 ? usual : std::min(asked, most);
}

std::pair<std::string, std::string> SplitToken(const std::string& token) {
  return absl::StrSplit(token, absl::MaxSplits('.', 1));
}

absl::Status BadToken() {
  return absl::InvalidArgumentError(
      "page_token: Give the previous page's next_page_token, or none for the first page.");
}

// Rounds up to the store's microseconds, which keeps both "at or after" and "before" true.
absl::StatusOr<absl::Time> ReadTime(const char* field, const google::protobuf::Timestamp& time) {
  if (time.seconds() < TimeUtil::kTimestampMinSeconds ||
      time.seconds() > TimeUtil::kTimestampMaxSeconds || time.nanos() < 0 ||
      time.nanos() > 999'999'999) {
    return absl::InvalidArgumentError(absl::StrCat(field, ": Give a time in the years 1 to 9999."));
  }
  return absl::FromUnixSeconds(time.seconds()) + absl::Microseconds((time.nanos() + 999) / 1000);
}

absl::Status CheckDay(const char* field, const std::string& text) {
  absl::CivilDay day;
  if (text.empty() || (text.size() == kDayLength && absl::ParseCivilTime(text, &day) &&
                       absl::FormatCivilTime(day) == text)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat(field, ": Give a day as YYYY-MM-DD."));
}

}  // namespace

bool Confine(const Identity& who, const std::string& asked, std::optional<std::string>& tenant) {
  if (!asked.empty()) {
    tenant = asked;
    return who.Sees(asked);
  }
  if (!who.SeesAllTenants()) tenant = who.tenant;
  return true;
}

absl::StatusOr<JobFilter> ReadJobFilter(const v1::ListJobsRequest& request) {
  JobFilter filter;
  filter.limit = PageSize(request.page_size(), kUsualJobs, kMostJobs);
  if (!v1::JobState_IsValid(request.state())) {
    return absl::InvalidArgumentError("state: There is no such state.");
  }
  if (request.state() != v1::JOB_STATE_UNSPECIFIED) {
    filter.state = static_cast<JobState>(request.state());
  }
  if (!request.label().empty()) filter.label = request.label();
  if (request.has_start_time()) {
    INVSORT_ASSIGN_OR_RETURN(filter.created_from, ReadTime("start_time", request.start_time()));
  }
  if (request.has_end_time()) {
    INVSORT_ASSIGN_OR_RETURN(filter.created_before, ReadTime("end_time", request.end_time()));
  }
  if (!request.page_token().empty()) {
    const auto [time, id] = SplitToken(request.page_token());
    std::int64_t micros = 0;
    if (!absl::SimpleAtoi(time, &micros) || id.empty() ||
        !std::all_of(id.begin(), id.end(), absl::ascii_isgraph)) {
      return BadToken();
    }
    filter.after = {absl::FromUnixMicros(micros), id};
  }
  return filter;
}

absl::StatusOr<SpendQuery> ReadSpendQuery(const v1::SumSpendRequest& request) {
  INVSORT_RETURN_IF_ERROR(CheckDay("first_day", request.first_day()));
  INVSORT_RETURN_IF_ERROR(CheckDay("last_day", request.last_day()));
  SpendQuery query;
  query.first_day = request.first_day();
  query.last_day = request.last_day();
  query.by_day = request.by_day();
  query.by_tenant = request.by_tenant();
  query.by_class_pair = request.by_class_pair();
  return query;
}

absl::StatusOr<LedgerPage> ReadLedgerPage(const v1::ListLedgerEntriesRequest& request) {
  LedgerPage page{{}, PageSize(request.page_size(), kUsualEntries, kMostEntries)};
  if (request.page_token().empty()) return page;
  const auto [sequence, position] = SplitToken(request.page_token());
  if (!absl::SimpleAtoi(sequence, &page.first.sequence) ||
      !absl::SimpleAtoi(position, &page.first.position)) {
    return BadToken();
  }
  return page;
}

std::string JobPageToken(const JobRow& last) {
  return absl::StrCat(absl::ToUnixMicros(last.create_time), ".", last.id);
}

std::string LedgerPageToken(EntryPlace next) {
  return absl::StrCat(next.sequence, ".", next.position);
}

}  // namespace invsort::server
