// The answers that stand at some point of a ledger, and what they prove. Not thread-safe.
#pragma once

#include <cstddef>
#include <cstdint>

#include "absl/container/flat_hash_map.h"
#include "invsort/oracle.h"
#include "invsort/v1/sort.pb.h"

namespace invsort::cli {

struct LinkCounts {
  std::uint64_t proved = 0;
  std::uint64_t unknown = 0;  // those of which the result claims nothing
};

class StandingAnswers {
 public:
  // False if the pair already has an answer.
  bool Add(Item left, Item right, Ordering ordering);
  // False if it has none.
  bool Remove(Item left, Item right);

  // Checks that the order holds each item once and that the answers prove its links, as sort.proto
  // defines them. Throws Finding at the first that they do not.
  LinkCounts Prove(const v1::Result& result, std::size_t item_count) const;

 private:
  // How the lower item compares with the higher, by the two packed into one key.
  absl::flat_hash_map<std::uint64_t, Ordering> answers_;
};

}  // namespace invsort::cli
