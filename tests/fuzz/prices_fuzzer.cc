// Any text as --price flags, one a line, and then after an empty line as a --prices file.

#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "client/prices/prices.h"
#include "tests/fuzz/check.h"

namespace invsort::fuzz {
namespace {

constexpr std::uint64_t kMostUnits = std::numeric_limits<std::int64_t>::max();

// The path of a file in memory that now holds `text`.
std::string FileOf(const std::string& text) {
  static const int file = memfd_create("prices", 0);
  const bool written =
      ftruncate(file, 0) == 0 && pwrite(file, text.data(), text.size(), 0) == std::ssize(text);
  assert(written);
  return "/proc/self/fd/" + std::to_string(file);
}

// Where the C library can read the amount too, the two agree to within the dropped digits.
void CheckBudget(const std::string& text) {
  const auto units = prices::ParseBudget(text, 2);
  if (!units.ok()) return CheckMessage(units.status().message());
  assert(*units <= kMostUnits);
  char* end = nullptr;
  const long double cents = 100 * std::strtold(text.c_str(), &end);
  if (end == text.c_str() + text.size()) assert(std::abs(cents - *units) <= 1 + cents * 1e-15L);
}

void Run(const std::string& text) {
  const std::size_t gap = text.find("\n\n");
  prices::PriceOptions options;
  options.flags = absl::StrSplit(text.substr(0, gap), '\n', absl::SkipEmpty());
  if (gap != std::string::npos) options.file = FileOf(text.substr(gap + 2));
  for (const std::string& flag : options.flags) CheckBudget(flag);

  const std::vector<std::string> classes = {"a", "É", "a:b=", "(none)"};
  const auto prices = ResolvePrices(options, classes, std::vector<std::string>{"b"});
  if (!prices.ok()) return CheckMessage(prices.status().message());
  for (const std::string& notice : prices->notices) CheckMessage(notice);
  assert(prices->pairs.size() == 10 && prices->decimal_places <= 18);
  for (const auto& [a, b, amount] : prices->pairs) {
    assert(a <= b && b < classes.size());
    assert(amount ? *amount <= kMostUnits : a == b);
  }
}

}  // namespace
}  // namespace invsort::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  invsort::fuzz::Run({data, data + size});
  return 0;
}
