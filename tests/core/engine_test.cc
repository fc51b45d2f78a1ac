// What holds for every job: any prices, any ties, any oracle.
#include "absl/container/flat_hash_set.h"
#include "core/exact_engine.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "core/asking/asker.h"
#include "tests/core/checks.h"

namespace invsort::testing {
namespace {

using namespace core;

constexpr Strategy kStrategies[] = {Strategy::kTuned, Strategy::kPaper};

// Calls visit(instance) for every order of `count` items and every way to give them two classes.
template <typename Visit>
void ForEveryInstance(std::size_t count, const PriceTable& prices, Visit visit) {
  Instance instance = {{prices, std::vector<ClassId>(count)}, std::vector<std::uint32_t>(count)};
  std::iota(instance.keys.begin(), instance.keys.end(), 0);
  do {
    for (unsigned pattern = 0; pattern < 1U << count; ++pattern) {
      for (std::size_t i = 0; i < count; ++i) instance.terms.item_classes[i] = pattern >> i & 1;
      visit(instance);
      if (::testing::Test::HasFailure()) return;
    }
  } while (std::ranges::next_permutation(instance.keys).found);
}

TEST(Engine, BothStrategiesSortEveryPatternAndOrderUpToSevenItems) {
#ifdef __SANITIZE_ADDRESS__
  constexpr std::size_t kMost = 6;  // the seventh would take four minutes
#else
  constexpr std::size_t kMost = 7;
#endif
  for (Strategy strategy : kStrategies) {
    for (std::size_t count = 0; count <= kMost; ++count) {
      ForEveryInstance(count, TwoClassPrices(1, 2, 7), [&](Instance& instance) {
        instance.terms.strategy = strategy;
        if (count < 6) {
          SortChecked(instance);
          return;
        }
        // The methods for short lists take too long to try on all lists of seven.
        instance.terms.engine_version = count == 7 ? 1 : kEngineVersion;
        const Outcome outcome = Sort(instance).outcome;
        for (std::size_t i = 0; i < count; ++i) ASSERT_EQ(instance.keys[outcome.order[i]], i);
        ASSERT_EQ(std::ranges::count(outcome.links, Link::kLess), count - 1);
      });
    }
  }
}

TEST(Engine, FindsTheTopKOfEveryOrderOfFiveItems) {
  for (const PriceTable& prices : {TwoClassPrices(1, 3, 9), TwoClassPrices(1, 1, 1),
                                   TwoClassPrices(9, 1, 3), TwoClassPrices(3, 1, 9)}) {
    ForEveryInstance(5, prices, [&](Instance& instance) {
      for (instance.terms.top_k = 1; instance.terms.top_k <= 5; ++instance.terms.top_k) {
        instance.terms.strategy = kStrategies[instance.terms.seed++ % 2];
        SortChecked(instance);
      }
    });
  }
}

// The items that the engine meets first are the least, so it lets go of too many.
TEST(Engine, FindsTheTopKWhenItsSampleMisleadsIt) {
  Random random(1);
  for (Money same : {1, 10}) {
    Instance instance =
        Shuffled(RandomPattern(600, 2, random), TwoClassPrices(1, same, same), random);
    instance.terms.top_k = 80;
    const std::vector<Item> by_admission = Asker(instance.terms).originals();
    for (std::uint32_t i = 0; i < 600; ++i) instance.keys[by_admission[i]] = i < 60 ? i : 659 - i;
    EXPECT_GT(SortChecked(instance).answers.size(), 2 * 600);
  }
}

TEST(Engine, SortsRandomJobsWithAnHonestOracle) {
  std::map<Plan, int> plans;
  int with_ties = 0;
  int with_unknown = 0;
  for (int seed = 0; seed < 4000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Instance instance = RandomInstance(random);
    const std::vector<Link> links = SortChecked(instance).outcome.links;
    ++plans[PlanOf(instance.terms)];
    with_ties += std::ranges::count(links, Link::kEqual) > 0 ? 1 : 0;
    with_unknown += instance.terms.top_k == 0 && std::ranges::count(links, Link::kUnknown) > 0;
  }
  EXPECT_EQ(plans.size(), 5);
  for (const auto& [plan, count] : plans) EXPECT_GT(count, 200);
  EXPECT_GT(with_ties, 1000);
  EXPECT_GT(with_unknown, 200);
}

TEST(Engine, EndsAndReturnsEveryItemWhateverTheOracleSays) {
  int contradicted = 0;
  for (int seed = 0; seed < 4000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Instance instance = RandomInstance(random);
    const auto any = [&](const Question&) { return static_cast<Ordering>(1 + random.Below(3)); };
    const std::vector<Oracle> oracles = {
        any,
        [](const Question&) { return Ordering::kLess; },
        [&](const Question& q) { return random.Below(10) == 0 ? any(q) : Honest(instance)(q); },
        [&](const Question& q) {
          const bool close = std::abs(int(instance.keys[q.left]) - int(instance.keys[q.right])) < 4;
          return close ? Ordering::kEqual : Honest(instance)(q);
        },
    };
    ExactEngine engine(instance.terms);
    const Outcome outcome = PlayChecked(engine, oracles[seed % oracles.size()]).outcome;
    EXPECT_TRUE(outcome.complete);
    if (outcome.contradictions == 0) continue;
    ++contradicted;
    EXPECT_EQ(outcome.guarantee, Guarantee::kNone);
    EXPECT_FALSE(outcome.floor);
  }
  EXPECT_GT(contradicted, 100);
}

TEST(Engine, AsksTheSameQuestionsWhateverOrderTheAnswersComeIn) {
  for (int seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const Instance instance = RandomInstance(random);
    ExactEngine engine(instance.terms);
    for (const std::vector<Question>& round : SortChecked(instance).rounds) {
      ASSERT_TRUE(engine.Advance());
      ASSERT_TRUE(std::ranges::equal(engine.questions(), round)) << seed;
      for (std::size_t i = round.size(); i-- > 0;) engine.Answer(i, Honest(instance)(round[i]));
    }
    EXPECT_FALSE(engine.Advance());
  }
}

TEST(Engine, KnownAnswersLeaveExactlyTheRestOfTheSameRounds) {
  for (int seed = 0; seed < 600; ++seed) {
    Random random(seed);
    const Instance instance = RandomInstance(random);
    const Transcript first = SortChecked(instance);
    ExactEngine engine(instance.terms);
    std::vector<std::vector<Question>> rest = first.rounds;
    for (std::vector<Question>& round : rest) {
      std::erase_if(round, [&](const Question& q) {
        if (random.Below(4) == 0) return false;
        engine.Know({q.right, q.left, Reverse(Honest(instance)(q))});
        return true;
      });
    }
    std::erase(rest, std::vector<Question>());
    for (const std::vector<Question>& round : rest) {
      ASSERT_TRUE(engine.Advance());
      ASSERT_TRUE(std::ranges::equal(engine.questions(), round)) << seed;
      for (std::size_t i = 0; i < round.size(); ++i) engine.Answer(i, Honest(instance)(round[i]));
    }
    ASSERT_FALSE(engine.Advance());
    EXPECT_EQ(engine.rounds(), first.rounds.size());
    EXPECT_EQ(engine.Summarize().order, first.outcome.order);
  }
}

TEST(Engine, GoesOnFromALedgerInTheOrderAskedOrNearlySo) {
  int disordered = 0;
  for (int seed = 0; seed < 900; ++seed) {
    Random random(seed);
    const Instance instance = RandomInstance(random);
    const Transcript first = SortChecked(instance);
    std::vector<Question> all;
    for (const auto& round : first.rounds) all.insert(all.end(), round.begin(), round.end());
    const auto cut = all.begin() + static_cast<std::ptrdiff_t>(random.Below(all.size() + 1));
    std::vector<Question> ledger(all.begin(), cut);
    if (seed % 2 == 1 && ledger.size() > 1) {
      const std::size_t at = random.Below(ledger.size() - 1);
      std::swap(ledger[at], ledger[at + 1]);
      ++disordered;
    }

    ExactEngine engine(instance.terms);
    for (const Question& q : ledger) engine.Know({q.left, q.right, Honest(instance)(q)});
    std::vector<Question> asked;
    Play(engine, [&](const Question& q) { return Honest(instance)(asked.emplace_back(q)); });
    ASSERT_EQ(asked, std::vector<Question>(cut, all.end())) << seed;
    EXPECT_EQ(engine.rounds(), first.rounds.size());
    EXPECT_EQ(engine.Summarize().links, first.outcome.links);
    for (const Question& q : all) ASSERT_EQ(engine.Lookup(q.left, q.right), Honest(instance)(q));
  }
  EXPECT_GT(disordered, 350);
}

TEST(Engine, NeverAsksAPairThatItKnowsFromAnotherSeed) {
  Random random(1);
  Instance instance = Shuffled(RandomPattern(300, 2, random), TwoClassPrices(1, 9, 9), random);
  const Transcript first = SortChecked(instance);
  ++instance.terms.seed;
  ExactEngine engine(instance.terms);
  for (const auto& [pair, answer] : first.answers) engine.Know({pair.first, pair.second, answer});
  const Bill bill = Play(engine, [&](const Question& q) {
    EXPECT_FALSE(first.answers.contains({q.left, q.right}) ||
                 first.answers.contains({q.right, q.left}));
    return Honest(instance)(q);
  });
  EXPECT_LT(bill.cost, first.cost);
  EXPECT_EQ(engine.Summarize().order, first.outcome.order);
  for (const auto& [pair, answer] : first.answers) {
    ASSERT_EQ(engine.Lookup(pair.second, pair.first), Reverse(answer));
  }
}

TEST(Engine, PutsEitherItemOnTheLeft) {
  Random random(2);
  const Instance instance = Shuffled(Pattern(1000), PriceTable(1, 1, 1), random);
  std::vector<int> asked(1000);
  double newcomer_left = 0;
  double lower_index_left = 0;
  const Transcript transcript = SortChecked(instance);
  for (const auto& round : transcript.rounds) {
    for (const Question& q : round) {
      newcomer_left += asked[q.left] == asked[q.right] ? 0.5 : asked[q.left] < asked[q.right];
      lower_index_left += q.left < q.right;
      ++asked[q.left];
      ++asked[q.right];
    }
  }
  EXPECT_NEAR(newcomer_left / transcript.answers.size(), 0.5, 0.03);
  EXPECT_NEAR(lower_index_left / transcript.answers.size(), 0.5, 0.03);
}

std::uint64_t DigestOfQuestions(std::uint32_t version) {
  std::uint64_t digest = 0;
  for (int seed = 0; seed < 200; ++seed) {
    Random random(seed);
    Instance instance = RandomInstance(random);
    instance.terms.engine_version = version;
    for (const auto& round : SortChecked(instance).rounds) {
      for (const Question& q : round) digest = Scramble(digest + q.left) + q.right;
    }
  }
  return digest;
}

// Long enough to be placed in parts. It also checks that no pair comes twice.
std::uint64_t DigestOfALongList(std::uint32_t version) {
  Random random(1);
  Instance instance =
      Shuffled(FamilyNamed("bells").make(70'000, random), TwoClassPrices(1, 10, 10), random);
  instance.terms.engine_version = version;
  ExactEngine engine(instance.terms);
  std::uint64_t digest = 0;
  absl::flat_hash_set<std::uint64_t> pairs;
  const Bill bill = Play(engine, [&](const Question& q) {
    digest = Scramble(digest + q.left) + q.right;
    pairs.insert(PairKey(q.left, q.right));
    return instance.Compare(q.left, q.right);
  });
  EXPECT_EQ(pairs.size(), bill.questions);
  return digest;
}

// A change that alters a digest alters the questions of stored jobs: raise kEngineVersion.
TEST(Engine, AsksTheSameQuestionsAsEverInEachVersion) {
  ASSERT_EQ(kEngineVersion, 2);
  EXPECT_EQ(DigestOfQuestions(1), 12238750525805277816UL);
  EXPECT_EQ(DigestOfQuestions(2), 6290235460112727552UL);
  EXPECT_EQ(DigestOfALongList(1), 10093954070698015785UL);
  EXPECT_EQ(DigestOfALongList(2), 16970930067400363146UL);
}

TEST(Engine, APausedJobBoundsEveryTrueRank) {
  int paused = 0;
  for (int seed = 0; seed < 600 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Instance instance = RandomInstance(random);
    ExactEngine engine(instance.terms);
    const Outcome outcome =
        PlayChecked(engine, Honest(instance), random.Below(4 * instance.keys.size() + 1)).outcome;
    if (outcome.complete) continue;
    ++paused;
    EXPECT_EQ(outcome.contradictions, 0);
    std::vector<std::uint32_t> sorted = instance.keys;
    std::ranges::sort(sorted);
    for (std::size_t i = 0; i < sorted.size(); ++i) {
      const auto equals = std::ranges::equal_range(sorted, instance.keys[outcome.order[i]]);
      ASSERT_LE(outcome.least_ranks[i], equals.begin() - sorted.begin() + 1);
      ASSERT_GE(outcome.greatest_ranks[i], equals.end() - sorted.begin());
    }
  }
  EXPECT_GT(paused, 200);
}

}  // namespace
}  // namespace invsort::testing
