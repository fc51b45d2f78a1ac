// A job for tests: items take turns in two classes, and item i has the key i * 7919 % 10007.
#pragma once

#include <algorithm>
#include <memory>

#include "invsort/v1/sort.pb.h"
#include "server/store/sqlite/sqlite.h"

namespace invsort::server {

inline std::unique_ptr<Store> MemoryStore() {
  SqliteOptions options;
  options.path = ":memory:";
  return OpenSqliteStore(options).value();
}

inline bool Before(std::uint64_t a, std::uint64_t b) { return a * 7919 % 10007 < b * 7919 % 10007; }

inline v1::SortRequest StartRequest(int items, const std::string& request_id = "") {
  v1::SortRequest request;
  v1::Start& start = *request.mutable_start();
  start.add_classes("even");
  start.add_classes("odd");
  for (int i = 0; i < items; ++i) start.add_item_classes(i % 2);
  for (const auto& [a, b] : {std::pair(0, 0), std::pair(0, 1), std::pair(1, 1)}) {
    v1::Price& price = *start.add_prices();
    price.set_class_a(a);
    price.set_class_b(b);
    price.set_amount(a == b ? 10 : 1);
  }
  start.set_seed(1);
  start.set_request_id(request_id);
  return request;
}

inline v1::SortRequest AnswersTo(const v1::QuestionBatch& batch) {
  v1::SortRequest request;
  *request.mutable_answers()->mutable_ids() = batch.ids();
  for (int i = 0; i < batch.ids_size(); ++i) {
    request.mutable_answers()->add_orderings(
        Before(batch.left(i), batch.right(i)) ? v1::ORDERING_LESS : v1::ORDERING_GREATER);
  }
  return request;
}

inline bool IsSorted(const v1::Result& result, int items) {
  return result.state() == v1::JOB_STATE_COMPLETED && result.order_size() == items &&
         std::is_sorted(result.order().begin(), result.order().end(), Before);
}

}  // namespace invsort::server
