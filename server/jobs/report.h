// Cost reports and results, as they go on the wire. Pure functions.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/model/prices.h"
#include "core/report/outcome.h"
#include "invsort/v1/sort.pb.h"
#include "server/store/rows.h"

namespace invsort::server {

// The report without its classes and breakdowns. It has the figures that need an order if the
// job has a result.
v1::CostReport SummaryReport(const JobRow& job);

// The whole report. `breakdown` is the store's.
v1::CostReport FullReport(const JobRow& job, std::span<const std::string> classes,
                          const core::PriceTable& prices, std::span<const Spend> breakdown);

// What JobRow::figures holds for a job that has spent `total_cost` to reach `outcome`.
std::string EncodeFigures(const core::Outcome& outcome, core::Money total_cost, bool whole_sort);

// Serialized v1::Result parts, each of which fits a message.
std::vector<std::string> EncodeResult(const core::Outcome& outcome, JobState state,
                                      const v1::CostReport& report);

}  // namespace invsort::server
