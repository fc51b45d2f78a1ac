// Turns --price flags and a --prices file into a price for each pair of classes.
//
// Decimals are held exactly, as whole units of the finest place that any price uses: 0.5 and
// 0.125 become 500 and 125 with three decimal places. Errors are whole sentences for the user.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace invsort::prices {

struct PriceOptions {
  // Each --price: cross=AMOUNT, same=AMOUNT, A:B=AMOUNT, or a bare AMOUNT for every other pair.
  // A same-class AMOUNT may be "forbidden". With no flag and no file, every price is 1.
  std::vector<std::string> flags;
  // --prices: the path of a table with the columns class_a, class_b and price, or of a matrix.
  // The narrowest price wins, and of two as narrow, the flag.
  std::string file;
};

struct PairPrice {
  std::uint32_t class_a = 0;
  std::uint32_t class_b = 0;            // Not less than `class_a`.
  std::optional<std::uint64_t> amount;  // Absent: forbidden.
};

struct Prices {
  std::vector<PairPrice> pairs;  // Every pair, once.
  std::uint32_t decimal_places = 0;
  std::vector<std::string> notices;
};

// A price may name one of `unused_classes`, and is then ignored.
absl::StatusOr<Prices> ResolvePrices(const PriceOptions& options,
                                     std::span<const std::string> classes,
                                     std::span<const std::string> unused_classes = {});

// Reads --budget as units. Finer digits are dropped, which changes nothing, as every bill is whole
// units; so a new budget never changes a job's terms.
absl::StatusOr<std::uint64_t> ParseBudget(std::string_view text, std::uint32_t decimal_places);

}  // namespace invsort::prices
