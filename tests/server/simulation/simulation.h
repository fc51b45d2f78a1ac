// One job, its ledger and its client, driven by a seed through everything that can go wrong.
//
// At any step the server or the client may crash, a write may be lost before its sync or land
// without the server learning of it, and a message may be repeated, reordered or dropped. Streams
// that the client has given up on go on running. The job and the SQL are the real ones.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>

#include "server/store/store.h"

namespace invsort::server {

// A bug put in on purpose, to show that the checks can fail.
enum class PlantedFault { kNone, kAcknowledgeBeforeSync, kClientForgetsItsJournal };

// How often each kind of event has happened.
using Tally = std::map<std::string, std::uint64_t>;

class UnreliableDatabase;

class Simulation {
 public:
  explicit Simulation(PlantedFault fault = PlantedFault::kNone);

  // The promise that this seed broke, or empty. Each seed may be run once.
  std::string Run(std::uint64_t seed, Tally& tally);

 private:
  PlantedFault fault_;
  UnreliableDatabase* database_;  // owned by store_
  std::unique_ptr<Store> store_;
};

}  // namespace invsort::server
