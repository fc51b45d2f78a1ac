// Hill-climbs over class patterns for the tuned strategy's worst mean bill over floor.
#include <algorithm>
#include <bit>
#include <cstdio>
#include <string>

#include "tests/bench/core_bench.h"

namespace invsort::bench {
namespace {

using namespace core;
using namespace testing;

double MeanRatio(const Pattern& pattern, const PriceTable& prices, int seeds, Random& random) {
  double total = 0;
  for (int i = 0; i < seeds; ++i) total += Sort(Shuffled(pattern, prices, random)).OverFloor();
  return total / seeds;
}

// A number from 1 to `most`, with every order of magnitude as likely.
std::size_t AnyScale(std::size_t most, Random& random) {
  const std::size_t scale = std::size_t{1} << random.Below(std::bit_width(most));
  return std::min(most, scale + random.Below(scale));
}

// Rewrites a stretch as one class, as noise, as regular stripes, or as a copy of another stretch.
Pattern Mutate(Pattern pattern, Random& random) {
  const std::size_t count = pattern.size();
  const std::size_t length = random.Below(4) == 0 ? count : AnyScale(count, random);
  const std::size_t start = random.Below(count - length + 1);
  const std::size_t source = random.Below(count - length + 1);
  const std::size_t a = AnyScale(length, random);
  const std::size_t b = AnyScale(length, random);
  const std::uint64_t kind = random.Below(4);
  const auto flip = static_cast<ClassId>(random.Below(2));
  for (std::size_t i = 0; i < length; ++i) {
    const std::array<bool, 4> choices = {false, random.Below(a + 1) == 0, i % (a + b) < a,
                                         pattern[source + i] == 1};
    pattern[start + i] = flip ^ (choices[kind] ? 1 : 0);
  }
  return pattern;
}

// The first stripes' lengths.
std::string Describe(const Pattern& pattern) {
  std::string text;
  for (auto stripe = pattern.begin(); stripe != pattern.end();) {
    if (text.size() > 36) return text + "…";
    const auto end = std::find(stripe, pattern.end(), *stripe ^ 1);
    text += std::to_string(end - stripe) + " ";
    stripe = end;
  }
  return text;
}

}  // namespace

void WorstCase() {
  std::puts("| items | prices | worst found | its stripes |\n| --- | --- | --- | --- |");
  for (const auto& [count, seeds, steps] : {std::tuple{256, 16, 500}, {4096, 3, 300}}) {
    for (const auto& [a, b] : kCellPrices) {
      const PriceTable prices = TwoClassPrices(1, a, b);
      Random random(a);
      Pattern worst;
      double worst_ratio = 0;
      const auto offer = [&, trials = seeds](const Pattern& pattern) {
        // A promising pattern is measured again, so that one lucky run does not end the climb.
        if (MeanRatio(pattern, prices, trials, random) <= worst_ratio) return;
        const double ratio = MeanRatio(pattern, prices, 2 * trials, random);
        if (ratio <= worst_ratio) return;
        worst = pattern;
        worst_ratio = ratio;
      };
      for (const Family& family : Families()) offer(family.make(count, random));
      for (int step = 0; step < steps; ++step) offer(Mutate(worst, random));
      std::printf("| %d | %lu, %lu | %.3f | %s |\n", count, a, b,
                  MeanRatio(worst, prices, 20 * seeds, random), Describe(worst).c_str());
    }
  }
}

}  // namespace invsort::bench
