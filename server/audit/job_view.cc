#include "server/audit/job_view.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "absl/strings/str_cat.h"
#include "google/protobuf/util/time_util.h"
#include "server/base/status.h"
#include "server/jobs/report.h"

namespace invsort::server {
namespace {

constexpr std::size_t kCurvePoints = 300;
constexpr std::size_t kMostStripes = 1000;  // past this the band is cut into equal slices
constexpr std::size_t kSlices = 200;
constexpr int kAttempts = 3;

void AddPrices(const core::PriceTable& prices, v1::Job& view) {
  for (int a = 0; a < prices.class_count(); ++a) {
    for (int b = a; b < prices.class_count(); ++b) {
      v1::Price& price = *view.add_prices();
      price.set_class_a(a);
      price.set_class_b(b);
      const core::Money amount =
          prices(static_cast<core::ClassId>(a), static_cast<core::ClassId>(b));
      if (amount == core::kForbidden) {
        price.set_forbidden(true);
      } else {
        price.set_amount(amount);
      }
    }
  }
}

// Where each piece of the band ends.
std::vector<std::size_t> PieceEnds(std::span<const core::ClassId> sorted) {
  std::vector<std::size_t> ends;
  for (std::size_t i = 1; i <= sorted.size() && ends.size() <= kMostStripes; ++i) {
    if (i == sorted.size() || sorted[i] != sorted[i - 1]) ends.push_back(i);
  }
  if (ends.size() <= kMostStripes) return ends;
  ends.resize(kSlices);
  for (std::size_t i = 0; i < kSlices; ++i) ends[i] = sorted.size() * (i + 1) / kSlices;
  return ends;
}

v1::BandPiece ToPiece(std::span<const core::ClassId> stretch) {
  std::array<std::uint64_t, core::kMaxClasses> counts{};
  for (const core::ClassId id : stretch) ++counts[id];
  v1::BandPiece piece;
  for (std::uint32_t id = 0; id < counts.size(); ++id) {
    if (counts[id] == 0) continue;
    piece.add_classes(id);
    piece.add_item_counts(counts[id]);
  }
  return piece;
}

bool AddsUp(const v1::CostReport& report) {
  std::uint64_t questions = 0;
  for (const v1::PhaseCost& phase : report.by_phase()) questions += phase.question_count();
  return questions == report.question_count();
}

absl::Status DamagedResult(const JobRow& job) {
  return absl::DataLossError(absl::StrCat("The stored result of job ", job.id, " is damaged."));
}

}  // namespace

google::protobuf::Timestamp ToTimestamp(absl::Time time) {
  return google::protobuf::util::TimeUtil::MicrosecondsToTimestamp(absl::ToUnixMicros(time));
}

v1::Job Summarize(const JobRow& job) {
  v1::Job view;
  view.set_job_id(job.id);
  view.set_tenant(job.tenant);
  view.set_label(job.label);
  view.set_state(static_cast<v1::JobState>(job.state));
  *view.mutable_create_time() = ToTimestamp(job.create_time);
  *view.mutable_update_time() = ToTimestamp(job.update_time);
  *view.mutable_report() = SummaryReport(job);
  view.set_price_list(job.price_list);
  view.set_top_k(job.top_k);
  return view;
}

absl::StatusOr<v1::Result> ReadResultPart(Store& store, const JobRow& job, std::uint32_t part) {
  INVSORT_ASSIGN_OR_RETURN(const std::string bytes, store.ReadResult(job.lease(), part));
  v1::Result result;
  if (!result.ParseFromString(bytes)) return DamagedResult(job);
  // A job that ran out of budget may have been cancelled since.
  if (result.has_report()) result.set_state(static_cast<v1::JobState>(job.state));
  return result;
}

absl::StatusOr<v1::Job> JobViews::Describe(JobRow job) {
  // The row, the breakdown and the result are separate reads, and the job may move between them.
  for (int attempt = 1;; ++attempt) {
    absl::StatusOr<v1::Job> view = DescribeOnce(job);
    const bool moved = view.ok() ? !AddsUp(view->report()) : absl::IsAborted(view.status());
    if (!moved || attempt == kAttempts) return view;
    INVSORT_ASSIGN_OR_RETURN(job, store_.Get(job.id));
  }
}

absl::StatusOr<v1::Job> JobViews::DescribeOnce(const JobRow& job) {
  INVSORT_ASSIGN_OR_RETURN(const std::vector<Spend> breakdown, store_.Breakdown(job.id));
  INVSORT_ASSIGN_OR_RETURN(const auto curve, store_.SpendByRound(job.id, kCurvePoints));
  INVSORT_ASSIGN_OR_RETURN(const auto terms, Terms(job.id));

  v1::Job view = Summarize(job);
  *view.mutable_report() = FullReport(job, terms->classes, terms->sort.prices, breakdown);
  AddPrices(terms->sort.prices, view);
  for (const RoundTotal& total : curve) {
    if (total.round > job.rounds) break;
    v1::RoundSpend& point = *view.add_spend_by_round();
    point.set_round(total.round);
    point.set_total_cost(std::min(total.total_cost, job.total_cost));
  }
  if (job.result_parts > 0) {
    INVSORT_ASSIGN_OR_RETURN(const auto band, bands_.Get(absl::StrCat(job.id, " ", job.fence),
                                                         [&] { return ReadBand(job, *terms); }));
    *view.mutable_band() = *band;
  }
  return view;
}

absl::StatusOr<std::shared_ptr<const JobTerms>> JobViews::Terms(const std::string& job_id) {
  return terms_.Get(job_id, [&]() -> absl::StatusOr<JobTerms> {
    INVSORT_ASSIGN_OR_RETURN(const auto records, store_.ReadRecords(job_id, 0, 1, 0));
    if (records.empty()) return absl::DataLossError("The job's ledger is missing.");
    return DecodeTerms(records.front().bytes);
  });
}

absl::StatusOr<JobViews::Band> JobViews::ReadBand(const JobRow& job, const JobTerms& terms) {
  const std::vector<core::ClassId>& class_of = terms.sort.item_classes;
  std::vector<core::ClassId> sorted;
  for (std::uint32_t part = 0; part < job.result_parts && sorted.size() < class_of.size(); ++part) {
    INVSORT_ASSIGN_OR_RETURN(const v1::Result result, ReadResultPart(store_, job, part));
    for (const core::Item item : result.order()) {
      if (item >= class_of.size()) return DamagedResult(job);
      sorted.push_back(class_of[item]);
    }
  }
  Band band;
  std::size_t begin = 0;
  for (const std::size_t end : PieceEnds(sorted)) {
    *band.Add() = ToPiece(std::span(sorted).subspan(begin, end - begin));
    begin = end;
  }
  return band;
}

}  // namespace invsort::server
