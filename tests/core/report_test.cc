// The figures beside a bill: yardsticks, rank bounds and quotes.
#include <gtest/gtest.h>

#include <algorithm>
#include <list>
#include <numeric>

#include "core/quote/quote.h"
#include "core/report/rank_bounds.h"
#include "core/report/yardsticks.h"
#include "tests/core/checks.h"

namespace invsort::testing {
namespace {

using namespace core;

Outcome OutcomeOf(const PriceTable& prices, Pattern classes, std::vector<std::uint32_t> keys = {}) {
  if (keys.empty()) {
    keys.resize(classes.size());
    std::iota(keys.begin(), keys.end(), 0);
  }
  return SortChecked({{prices, std::move(classes)}, std::move(keys)}).outcome;
}

TEST(Yardsticks, TheHamiltonianIsThePriceOfEachAdjacentPair) {
  const Outcome outcome = OutcomeOf(TwoClassPrices(1, 10, 100), {0, 0, 1, 1, 1, 0});
  EXPECT_EQ(outcome.hamiltonian, 10 + 1 + 100 + 100 + 1);
  EXPECT_EQ(outcome.stripes, 3);
  // 2 log2 3! + 9 log2 2! + 99 log2 3! = 270.08
  EXPECT_EQ(outcome.floor, 270);
}

TEST(Yardsticks, TiesAreProvedThroughTheirCheapestMembers) {
  // 0 < {0, 0, 1} < {1, 1}
  const Outcome outcome =
      OutcomeOf(TwoClassPrices(1, 10, 100), {0, 0, 0, 1, 1, 1}, {0, 1, 1, 1, 2, 2});
  EXPECT_EQ(outcome.hamiltonian, 1 + 2 + 1 + 100);
  EXPECT_EQ(outcome.stripes, 3);
  EXPECT_FALSE(outcome.floor);
}

TEST(Yardsticks, ForbiddenStripesNeedEveryPairWithTheirNeighbours) {
  const Pattern pattern = {0, 0, 1, 1, 1, 0};
  EXPECT_EQ(OutcomeOf(TwoClassPrices(1, kForbidden, kForbidden), pattern).hamiltonian, 6 + 3);
  const Outcome one = OutcomeOf(TwoClassPrices(1, 10, kForbidden), pattern);
  EXPECT_EQ(one.hamiltonian, 10 + 3 + 3);
  EXPECT_FALSE(one.price_blind);
}

TEST(Yardsticks, TheFloorIsGivenOnlyWhereItIsABound) {
  EXPECT_EQ(OutcomeOf(PriceTable(1, 0, 3), Pattern(4)).floor, 13);  // 3 log2 4!
  EXPECT_FALSE(OutcomeOf(TwoClassPrices(5, 1, 9), {0, 1, 0}).floor);
  PriceTable uneven(3, 1, 9);
  uneven.Set(0, 1, 2);
  EXPECT_FALSE(OutcomeOf(uneven, {0, 1, 2}).floor);
}

TEST(Yardsticks, ThePriceBlindEstimateIsNearARealSort) {
  for (const Family& family : Families()) {
    Random random(1);
    const Instance instance = Shuffled(family.make(4096, random), TwoClassPrices(1, 20, 5), random);
    std::vector<Item> items(4096);
    std::iota(items.begin(), items.end(), 0);
    double paid = 0;
    std::list<Item>(items.begin(), items.end()).sort([&](Item a, Item b) {
      paid += static_cast<double>(instance.terms.Price(a, b));
      return instance.keys[a] < instance.keys[b];
    });
    EXPECT_NEAR(Sort(instance).outcome.price_blind.value() / paid, 1, 0.15) << family.name;
  }
}

TEST(Yardsticks, WithOnePriceThePriceBlindEstimateShowsNoSavingFromTiesOrTheTopK) {
  for (const std::uint32_t top_k : {0, 1, 10, 500}) {
    for (const std::uint32_t group : {1, 4, 64, 4096}) {
      Random random(1);
      Instance instance = Shuffled(Pattern(4096), PriceTable(1, 1, 1), random);
      for (std::uint32_t& key : instance.keys) key /= group;
      instance.terms.top_k = top_k;
      const Sorted sorted = Sort(instance);
      EXPECT_NEAR(double(sorted.outcome.price_blind.value()) / double(sorted.bill.cost), 1, 0.25)
          << "top " << top_k << ", groups of " << group;
    }
  }
}

TEST(Guarantee, FollowsThePlanAndTheStrategy) {
  const auto guarantee = [](const PriceTable& prices, Strategy strategy) {
    Random random(1);
    Instance instance = Shuffled(RandomPattern(40, prices.class_count(), random), prices, random);
    instance.terms.strategy = strategy;
    return Sort(instance).outcome.guarantee;
  };
  EXPECT_EQ(guarantee(TwoClassPrices(1, 5, 9), Strategy::kTuned), Guarantee::kMeasured);
  EXPECT_EQ(guarantee(TwoClassPrices(1, 5, 9), Strategy::kPaper), Guarantee::kLogCubedN);
  EXPECT_EQ(guarantee(TwoClassPrices(7, 5, 9), Strategy::kTuned), Guarantee::kLogN);
  EXPECT_EQ(guarantee(TwoClassPrices(20, 5, 9), Strategy::kPaper), Guarantee::kLogN);
  EXPECT_EQ(guarantee(PriceTable(4, 1, 9), Strategy::kPaper), Guarantee::kSketched);
  PriceTable mixed(3, 5, 9);
  mixed.Set(0, 0, 1);
  EXPECT_EQ(guarantee(mixed, Strategy::kPaper), Guarantee::kNone);
}

void File(AnswerBook& book, Item later, Item earlier, Ordering answer) {
  AnswerBook::Slot slot = 0;
  if (book.Find(later, earlier, slot) != 0) return;
  book.Add(later, earlier, static_cast<AnswerBook::Note>(answer));
}

TEST(RankBounds, CountWhatFollowsThroughOtherItems) {
  // 0 < 1 = 2 < 3, 0 < 4, and nothing about 5.
  AnswerBook book(6);
  File(book, 1, 0, Ordering::kGreater);
  File(book, 2, 1, Ordering::kEqual);
  File(book, 3, 2, Ordering::kGreater);
  File(book, 4, 0, Ordering::kGreater);
  const RankBounds bounds = BoundRanks(book, 6);
  std::vector<std::pair<int, int>> ranks;
  ranks.reserve(6);
  for (auto place : bounds.place_of)
    ranks.emplace_back(bounds.least[place], bounds.greatest[place]);
  EXPECT_EQ(ranks,
            (std::vector<std::pair<int, int>>{{1, 2}, {2, 5}, {2, 5}, {4, 6}, {2, 6}, {1, 6}}));
}

TEST(RankBounds, TheMethodForLargeJobsIsNeverTighterThanTheTruth) {
  Random random(1);
  constexpr Item kItems = 700;
  AnswerBook book(kItems);
  for (int i = 0; i < 8000; ++i) {
    const auto later = static_cast<Item>(1 + random.Below(kItems - 1));
    const auto earlier = static_cast<Item>(random.Below(later));
    File(book, later, earlier, later / 3 == earlier / 3 ? Ordering::kEqual : Ordering::kGreater);
  }
  const RankBounds exact = BoundRanks(book, kItems);
  const RankBounds rough = BoundRanks(book, kItems, 0);
  double width = 0;
  for (Item item = 0; item < kItems; ++item) {
    ASSERT_LE(rough.least[rough.place_of[item]], exact.least[exact.place_of[item]]);
    ASSERT_GE(rough.greatest[rough.place_of[item]], exact.greatest[exact.place_of[item]]);
    width += rough.greatest[rough.place_of[item]] - rough.least[rough.place_of[item]];
  }
  EXPECT_LT(width / kItems, kItems / 2);
}

TEST(RankBounds, ACycleStillGivesEveryItemARange) {
  AnswerBook book(3);
  File(book, 1, 0, Ordering::kGreater);
  File(book, 2, 1, Ordering::kGreater);
  File(book, 2, 0, Ordering::kLess);
  const RankBounds bounds = BoundRanks(book, 3);
  EXPECT_EQ(bounds.least, (std::vector<std::uint32_t>{1, 2, 3}));
  EXPECT_EQ(bounds.greatest, bounds.least);
}

TEST(Quote, ScalesUpFromASample) {
  for (const PriceTable& prices : {TwoClassPrices(1, 10, 10), TwoClassPrices(100, 1, 2)}) {
    Random random(1);
    const Quote quote = MakeQuote({prices, {30'000, 30'000}});
    const Sorted sorted = Sort(Shuffled(RandomPattern(60'000, 2, random), prices, random));
    EXPECT_LT(quote.simulated_items, 60'000);
    EXPECT_NEAR(double(quote.typical.cost) / sorted.bill.cost, 1, 0.06);
    EXPECT_NEAR(double(quote.typical.rounds) / sorted.bill.rounds, 1, 0.5);
    EXPECT_LT(quote.low.cost, sorted.bill.cost);
    EXPECT_GT(quote.high.cost, sorted.bill.cost);
  }
}

TEST(Quote, NamesTheInterleavingsAndCountsForbiddenPairs) {
  const Quote quote = MakeQuote({TwoClassPrices(2, kForbidden, kForbidden), {100'000, 50'000}});
  EXPECT_EQ(quote.high.interleaving, Interleaving::kSeparate);
  EXPECT_EQ(quote.forbidden_cross_pairs, 5'000'000'000);
  EXPECT_NEAR(quote.high.cost / 1e10, 1.04, 0.01);
  EXPECT_FALSE(quote.typical.price_blind);
}

TEST(Quote, HandlesNothingAndTooMuch) {
  EXPECT_EQ(MakeQuote({TwoClassPrices(1, 2, 3), {0, 0}}).high.cost, 0);
  EXPECT_EQ(MakeQuote({TwoClassPrices(1, kMaxMoney, 3), {kMaxItems / 2, 9}}).high.cost, kMaxMoney);
  const Quote patient = MakeQuote({PriceTable(1, 0, 1), {100}, Strategy::kTuned, 1});
  EXPECT_EQ(patient.typical.rounds, patient.typical.questions);
}

}  // namespace
}  // namespace invsort::testing
