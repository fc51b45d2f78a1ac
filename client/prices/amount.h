// An amount of money as the user wrote it, held exactly.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace invsort::prices {

inline constexpr int kMostDecimalPlaces = 18;

// The value 0.DIGITS times ten to the `exponent`; never negative.
struct Amount {
  std::string digits;
  int exponent = 0;
  int decimal_places = 0;
  std::string currency;  // A sign such as $, if one was written.
};

// `where` begins an error. 1,500 is always refused as ambiguous; so is 1.500 if `comma_country`.
absl::StatusOr<Amount> ParseAmount(std::string_view text, std::string_view where,
                                   bool comma_country = false);

// Finer digits are dropped. Nothing if it passes 2^63 - 1.
std::optional<std::uint64_t> ToUnits(const Amount& amount, int decimal_places);

}  // namespace invsort::prices
