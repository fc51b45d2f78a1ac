#include "tests/server/simulation/simulation.h"

#include <gmock/gmock.h>

#include <cstdlib>
#include <iostream>
#include <optional>

namespace invsort::server {
namespace {

// Which promises the first seeds break, and how often.
Tally Broken(PlantedFault fault) {
  Simulation simulation(fault);
  Tally events;
  Tally broken;
  for (int seed = 0; seed < 200; ++seed) ++broken[simulation.Run(seed, events)];
  return broken;
}

// Set INVSORT_SEEDS for a longer run.
TEST(Simulation, NoAnswerIsLostOrBoughtTwiceAndTheBillIsTheLedgers) {
  const char* asked = std::getenv("INVSORT_SEEDS");
  const std::uint64_t seeds = asked != nullptr ? std::stoull(asked) : 1000;
  std::optional<Simulation> simulation;
  Tally events;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    if (seed % 1000 == 0) simulation.emplace();  // a new store, to bound its memory
    ASSERT_EQ(simulation->Run(seed, events), "") << "seed " << seed;
  }
  EXPECT_EQ(events.size(), 13);
  for (const auto& [event, count] : events) {
    EXPECT_GE(count, seeds / 100) << event;
    std::cout << count << '\t' << event << '\n';
  }
}

TEST(Simulation, CatchesAServerThatAcknowledgesBeforeItsSync) {
  EXPECT_THAT(Broken(PlantedFault::kAcknowledgeBeforeSync),
              testing::Contains(testing::Key("an acknowledged answer was lost")));
}

TEST(Simulation, CatchesAClientThatForgetsItsJournal) {
  EXPECT_THAT(Broken(PlantedFault::kClientForgetsItsJournal),
              testing::Contains(testing::Key("an answer was bought twice")));
}

}  // namespace
}  // namespace invsort::server
