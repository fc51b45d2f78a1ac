#include "client/library/messages.h"

#include <google/protobuf/util/json_util.h>

#include <vector>

#include "invsort/error.h"

namespace invsort::internal {
namespace {

// The fields that Start and QuoteRequest share.
template <typename Message>
Message WithSharedTerms(const Terms& terms) {
  Message message;
  message.mutable_classes()->Assign(terms.classes.begin(), terms.classes.end());
  for (const Price& price : terms.prices) {
    v1::Price& added = *message.add_prices();
    added.set_class_a(price.class_a);
    added.set_class_b(price.class_b);
    if (price.amount) {
      added.set_amount(*price.amount);
    } else {
      added.set_forbidden(true);
    }
  }
  message.set_strategy(static_cast<v1::Strategy>(terms.strategy));
  message.set_max_in_flight(terms.max_in_flight);
  message.set_top_k(terms.top_k);
  message.set_currency(terms.currency);
  message.set_decimal_places(terms.decimal_places);
  message.set_price_list(terms.price_list);
  return message;
}

Estimate FromEstimate(const v1::Estimate& message) {
  Estimate estimate;
  estimate.interleaving = static_cast<Interleaving>(message.interleaving());
  estimate.total_cost = message.total_cost();
  estimate.question_count = message.question_count();
  estimate.rounds = message.rounds();
  if (message.has_price_blind_estimate()) {
    estimate.price_blind_estimate = message.price_blind_estimate();
  }
  return estimate;
}

bool IsWellFormed(const Result& result, std::size_t item_count) {
  if (result.order.size() != item_count) return false;
  if (result.links.size() != (item_count == 0 ? 0 : item_count - 1)) return false;
  if (result.least_ranks.size() != result.greatest_ranks.size()) return false;
  if (!result.least_ranks.empty() && result.least_ranks.size() != item_count) return false;
  std::vector<bool> seen(item_count);
  for (const Item item : result.order) {
    if (item >= item_count || seen[item]) return false;
    seen[item] = true;
  }
  return true;
}

}  // namespace

v1::Start ToStart(const Terms& terms) {
  auto start = WithSharedTerms<v1::Start>(terms);
  start.mutable_item_classes()->Assign(terms.item_classes.begin(), terms.item_classes.end());
  if (terms.seed) start.set_seed(*terms.seed);
  if (terms.budget) start.set_budget(*terms.budget);
  start.set_label(terms.label);
  return start;
}

v1::QuoteRequest ToQuoteRequest(const Terms& terms) {
  auto request = WithSharedTerms<v1::QuoteRequest>(terms);
  std::vector<std::uint64_t> sizes(terms.classes.size());
  for (const std::uint32_t index : terms.item_classes) {
    if (index >= sizes.size()) {
      throw Error(Error::Code::kInvalid, "item_classes holds " + std::to_string(index) +
                                             ", which is not an index into classes.");
    }
    ++sizes[index];
  }
  request.mutable_class_sizes()->Assign(sizes.begin(), sizes.end());
  return request;
}

Progress FromMessage(const v1::Progress& message) {
  return {message.total_cost(), message.question_count(), message.rounds(),
          message.expected_question_count()};
}

Accepted FromMessage(const v1::Accepted& message) {
  return {message.job_id(), message.resumed(), message.currency(), message.decimal_places(),
          FromMessage(message.progress())};
}

CostReport FromMessage(const v1::CostReport& message) {
  CostReport report;
  report.job_id = message.job_id();
  report.total_cost = message.total_cost();
  report.question_count = message.question_count();
  report.rounds = message.rounds();
  report.currency = message.currency();
  report.decimal_places = message.decimal_places();
  if (message.has_budget()) report.budget = message.budget();
  report.hamiltonian_cost = message.hamiltonian_cost();
  if (message.has_hamiltonian_ratio()) report.hamiltonian_ratio = message.hamiltonian_ratio();
  if (message.has_floor_cost()) report.floor_cost = message.floor_cost();
  if (message.has_price_blind_estimate()) {
    report.price_blind_estimate = message.price_blind_estimate();
  }
  report.guarantee = static_cast<Guarantee>(message.guarantee());
  for (const v1::ClassPairCost& pair : message.by_class_pair()) {
    report.by_class_pair.push_back(
        {pair.class_a(), pair.class_b(), pair.price(), pair.question_count(), pair.cost()});
  }
  for (const v1::PhaseCost& phase : message.by_phase()) {
    report.by_phase.push_back(
        {static_cast<Phase>(phase.phase()), phase.question_count(), phase.cost()});
  }
  report.contradiction_count = message.contradiction_count();
  report.retraction_count = message.retraction_count();
  report.seed = message.seed();
  report.ledger_head = message.ledger_head();
  report.json = ToJson(message);
  return report;
}

Quote FromMessage(const v1::QuoteResponse& message) {
  return {.low = FromEstimate(message.low()),
          .typical = FromEstimate(message.typical()),
          .high = FromEstimate(message.high()),
          .simulated_item_count = message.simulated_item_count(),
          .warnings = {message.warnings().begin(), message.warnings().end()},
          .currency = message.currency(),
          .decimal_places = message.decimal_places(),
          .json = ToJson(message)};
}

Result FromMessage(const v1::Result& message, std::size_t item_count) {
  Result result;
  result.state = static_cast<JobState>(message.state());
  result.order.assign(message.order().begin(), message.order().end());
  result.links.reserve(message.links_size());
  for (const int link : message.links()) result.links.push_back(static_cast<Link>(link));
  result.least_ranks.assign(message.least_ranks().begin(), message.least_ranks().end());
  result.contender_count = message.contender_count();
  result.greatest_ranks.assign(message.greatest_ranks().begin(), message.greatest_ranks().end());
  result.report = FromMessage(message.report());
  if (!IsWellFormed(result, item_count)) {
    throw Error(Error::Code::kServer, "The server's result is not an order of these " +
                                          std::to_string(item_count) + " items.");
  }
  return result;
}

std::string ToJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = true;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) {
    throw Error(Error::Code::kServer, "The server's reply has no JSON form: " + status.ToString());
  }
  return json;
}

}  // namespace invsort::internal
