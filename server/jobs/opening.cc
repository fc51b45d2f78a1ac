// A stream's first message: finding or creating its job, and taking hold of it.
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/model/plan.h"
#include "server/base/log.h"
#include "server/base/status.h"
#include "server/jobs/job.h"
#include "server/jobs/terms.h"

namespace invsort::server {
namespace {

template <typename Request>
std::optional<core::Money> BudgetOf(const Request& request) {
  return request.has_budget() ? std::optional(request.budget()) : std::nullopt;
}

// A job keeps the prices that it began with, whatever has become of the operator's lists.
class PricesAsBegun final : public PriceLists {
 public:
  explicit PricesAsBegun(const JobTerms& terms) : terms_(terms) {}

  bool required() const override { return false; }
  absl::StatusOr<Pricing> Find(const std::string&, std::span<const std::string>) const override {
    return Pricing{terms_.sort.prices, terms_.currency, terms_.decimal_places};
  }

 private:
  const JobTerms& terms_;
};

// The first field in which a repeated Start departs from the stored job, or null.
const char* Difference(const v1::Start& start, const JobTerms& asked, const JobRow& row,
                       const JobTerms& stored) {
  if (asked.classes != stored.classes) return "classes";
  if (asked.sort.item_classes != stored.sort.item_classes) return "item_classes";
  if (start.price_list() != row.price_list) return "price_list";
  if (asked.sort.prices != stored.sort.prices) return "prices";
  if (asked.currency != stored.currency) return "currency";
  if (asked.decimal_places != stored.decimal_places) return "decimal_places";
  if (asked.sort.strategy != stored.sort.strategy) return "strategy";
  if (start.has_seed() && start.seed() != stored.sort.seed) return "seed";
  if (asked.max_in_flight != stored.max_in_flight) return "max_in_flight";
  if (asked.sort.top_k != stored.sort.top_k) return "top_k";
  return nullptr;
}

}  // namespace

absl::Status Job::Start(const v1::Start& start) {
  if (start.request_id().empty()) return Create(start);
  INVSORT_RETURN_IF_ERROR(CheckRequestId(start.request_id(), context_.limits));
  absl::StatusOr<JobRow> found = store_.FindRequest(caller_.tenant, start.request_id());
  if (absl::IsNotFound(found.status())) {
    absl::Status created = Create(start);
    if (!absl::IsAlreadyExists(created)) return created;
    found = store_.FindRequest(caller_.tenant, start.request_id());  // another stream came first
  }
  INVSORT_ASSIGN_OR_RETURN(row_, std::move(found));
  INVSORT_ASSIGN_OR_RETURN(JobTerms stored, LoadTerms(store_, row_.id));
  const PricesAsBegun prices(stored);
  INVSORT_ASSIGN_OR_RETURN(const JobTerms asked, CheckTerms(start, context_.limits, &prices));
  if (const char* field = Difference(start, asked, row_, stored)) {
    return absl::AlreadyExistsError(absl::StrCat("request_id belongs to job ", row_.id,
                                                 ", whose terms differ in ", field,
                                                 ". Send the same terms, or a new request_id."));
  }
  terms_ = std::move(stored);
  return Attach(BudgetOf(start), {});
}

absl::Status Job::Create(const v1::Start& start) {
  INVSORT_ASSIGN_OR_RETURN(terms_, CheckTerms(start, context_.limits, context_.price_lists));
  // A seed that the server picks is short enough to type.
  if (!start.has_seed()) terms_.sort.seed = context_.random() >> 32;
  terms_.job_id = absl::StrFormat("%016x%04x", context_.random(), context_.random() >> 48);
  row_.id = terms_.job_id;
  INVSORT_RETURN_IF_ERROR(TakeSeat());

  row_.tenant = caller_.tenant;
  row_.request_id = start.request_id();
  row_.label = start.label();
  row_.price_list = start.price_list();
  row_.currency = terms_.currency;
  row_.decimal_places = terms_.decimal_places;
  row_.item_count = terms_.sort.item_classes.size();
  row_.top_k = terms_.sort.top_k;
  row_.seed = terms_.sort.seed;
  row_.strategy = terms_.sort.strategy;
  row_.plan = core::ClassifyPrices(terms_.sort).plan;
  row_.create_time = context_.now();
  row_.budget = BudgetOf(start);
  StoredRecord record;
  record.bytes = EncodeTerms(row_.create_time, terms_);
  record.hash = Chain({}, record.bytes);
  INVSORT_ASSIGN_OR_RETURN(row_, store_.Create(row_, record));
  Begin();
  Accept(/*resumed=*/false);
  return absl::OkStatus();
}

absl::Status Job::Resume(const v1::Resume& resume) {
  INVSORT_RETURN_IF_ERROR(CheckBudget(resume.budget()));
  INVSORT_ASSIGN_OR_RETURN(JobRow row, store_.Get(resume.job_id()));
  if (row.tenant != caller_.tenant) return NoSuchJob(resume.job_id());
  row_ = std::move(row);
  INVSORT_ASSIGN_OR_RETURN(terms_, LoadTerms(store_, row_.id));
  return Attach(resume.has_budget() ? resume.budget() : row_.budget,
                {resume.retract_ids().data(), static_cast<std::size_t>(resume.retract_ids_size())});
}

absl::Status Job::Attach(std::optional<core::Money> budget,
                         std::span<const std::uint64_t> retract_ids) {
  bool reopen = false;
  if (!retract_ids.empty()) {
    // Checked before the claim, so that a wrong id leaves the job and its result alone.
    INVSORT_RETURN_IF_ERROR(TakeSeat());
    INVSORT_ASSIGN_OR_RETURN(const History history, Replay(store_, row_, terms_));
    INVSORT_ASSIGN_OR_RETURN(const auto retractions, CheckRetractions(history, retract_ids));
    reopen = !retractions.empty();
  }
  if (row_.state == JobState::kCompleted && !reopen) {
    seat_.reset();
    terms_ = {};
    stage_ = Stage::kReporting;
    Confirm(retract_ids);
    Accept(/*resumed=*/true);
    return absl::OkStatus();
  }
  INVSORT_RETURN_IF_ERROR(TakeSeat());
  absl::StatusOr<JobRow> claimed = store_.Claim(row_.id, budget, context_.now());
  absl::Status status = claimed.status();
  if (status.ok()) {
    row_ = *std::move(claimed);
    Begin();
    if (!retract_ids.empty()) status = Retract(retract_ids);
  }
  if (!status.ok() && !absl::IsCancelled(status)) return status;
  Accept(/*resumed=*/true);
  return status.ok() ? status : ReportCancelled();
}

absl::Status Job::TakeSeat() {
  expected_questions_ = core::ExpectedQuestions(terms_.sort);
  seat_.emplace(*context_.quota, caller_.tenant, row_.id);
  return seat_->Resize(Bytes(/*loaded=*/true));
}

void Job::Begin() {
  stage_ = Stage::kRunning;
  holds_lease_ = true;
  unsettled_ = true;
  if (on_lease_) on_lease_(row_.lease(), true);
}

void Job::Accept(bool resumed) {
  v1::Accepted& accepted = *notices_.emplace_front().mutable_accepted();
  accepted.set_job_id(row_.id);
  accepted.set_resumed(resumed);
  accepted.set_seed(row_.seed);
  accepted.set_currency(row_.currency);
  accepted.set_decimal_places(row_.decimal_places);
  *accepted.mutable_progress() = MakeProgress();
  Log(LogLevel::kInfo, absl::StrCat("job ", row_.id, resumed ? " resumed" : " started", ": tenant ",
                                    Quoted(row_.tenant), ", label ", Quoted(row_.label), ", ",
                                    row_.item_count, " items"));
}

}  // namespace invsort::server
