#include "server/jobs/report.h"

#include <algorithm>
#include <cstddef>
#include <map>

namespace invsort::server {
namespace {

// An item takes at most 13 bytes with its link and ranks, and a report at most 1.3 MB.
constexpr std::size_t kItemsInPart = 1 << 17;

template <typename Line>
void Add(Line& line, const Spend& spend) {
  line.set_question_count(line.question_count() + spend.question_count);
  line.set_cost(line.cost() + spend.cost);
}

// Copies one part's share of a column, which may be shorter than the order.
template <typename From, typename To>
void Slice(const std::vector<From>& column, std::size_t begin,
           google::protobuf::RepeatedField<To>& out) {
  const std::size_t end = std::min(begin + kItemsInPart, column.size());
  for (std::size_t i = begin; i < end; ++i) out.Add(static_cast<To>(column[i]));
}

}  // namespace

v1::CostReport SummaryReport(const JobRow& job) {
  v1::CostReport report;
  if (!report.ParseFromString(job.figures)) report.Clear();
  report.set_total_cost(job.total_cost);
  report.set_question_count(job.question_count);
  report.set_rounds(job.rounds);
  report.set_retraction_count(job.retraction_count);
  report.set_seed(job.seed);
  report.set_strategy(static_cast<v1::Strategy>(job.strategy));
  report.set_plan(static_cast<v1::Plan>(job.plan));
  report.set_currency(job.currency);
  report.set_decimal_places(job.decimal_places);
  report.set_item_count(job.item_count);
  report.set_job_id(job.id);
  report.set_ledger_head(Hex(job.head));
  report.set_ledger_record_count(job.record_count);
  if (job.budget) report.set_budget(*job.budget);
  return report;
}

v1::CostReport FullReport(const JobRow& job, std::span<const std::string> classes,
                          const core::PriceTable& prices, std::span<const Spend> breakdown) {
  v1::CostReport report = SummaryReport(job);
  for (const std::string& name : classes) report.add_classes(name);
  std::map<core::Phase, v1::PhaseCost> phases;
  v1::ClassPairCost* pair = nullptr;
  for (const Spend& spend : breakdown) {
    if (pair == nullptr || pair->class_a() != spend.class_a || pair->class_b() != spend.class_b) {
      pair = report.add_by_class_pair();
      pair->set_class_a(spend.class_a);
      pair->set_class_b(spend.class_b);
      if (std::max(spend.class_a, spend.class_b) < prices.class_count()) {
        pair->set_price(prices(spend.class_a, spend.class_b));
      }
    }
    Add(*pair, spend);
    Add(phases[spend.phase], spend);
  }
  for (auto& [phase, line] : phases) {
    line.set_phase(static_cast<v1::Phase>(phase));
    *report.add_by_phase() = line;
  }
  return report;
}

std::string EncodeFigures(const core::Outcome& outcome, core::Money total_cost, bool whole_sort) {
  v1::CostReport figures;
  figures.set_hamiltonian_cost(outcome.hamiltonian);
  if (whole_sort && outcome.complete && outcome.hamiltonian > 0) {
    figures.set_hamiltonian_ratio(static_cast<double>(total_cost) /
                                  static_cast<double>(outcome.hamiltonian));
  }
  if (outcome.floor) figures.set_floor_cost(*outcome.floor);
  if (outcome.price_blind) figures.set_price_blind_estimate(*outcome.price_blind);
  figures.set_stripe_count(outcome.stripes);
  figures.set_contradiction_count(outcome.contradictions);
  figures.set_guarantee(static_cast<v1::Guarantee>(outcome.guarantee));
  return figures.SerializeAsString();
}

std::vector<std::string> EncodeResult(const core::Outcome& outcome, JobState state,
                                      const v1::CostReport& report) {
  std::vector<std::string> parts;
  std::size_t begin = 0;
  do {
    v1::Result part;
    Slice(outcome.order, begin, *part.mutable_order());
    Slice(outcome.links, begin, *part.mutable_links());
    Slice(outcome.least_ranks, begin, *part.mutable_least_ranks());
    Slice(outcome.greatest_ranks, begin, *part.mutable_greatest_ranks());
    begin += kItemsInPart;
    if (begin >= outcome.order.size()) {
      part.set_state(static_cast<v1::JobState>(state));
      part.set_contender_count(outcome.contenders);
      *part.mutable_report() = report;
    }
    parts.push_back(part.SerializeAsString());
  } while (begin < outcome.order.size());
  return parts;
}

}  // namespace invsort::server
