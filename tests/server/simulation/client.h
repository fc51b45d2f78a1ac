// The simulation's client: an oracle, the journal on its disk, and an account of what it bought.
#pragma once

#include <cstdint>
#include <map>
#include <random>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/model/terms.h"
#include "invsort/v1/sort.pb.h"
#include "server/store/store.h"

namespace invsort::server {

// Throws std::logic_error with the broken promise.
inline void Require(bool holds, const char* otherwise) {
  if (!holds) throw std::logic_error(otherwise);
}

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : random_(seed) {}
  std::uint64_t Any() { return random_(); }
  std::uint64_t Below(std::uint64_t bound) { return random_() % bound; }
  bool OneIn(std::uint64_t odds) { return Below(odds) == 0; }

 private:
  std::mt19937_64 random_;
};

class SimulatedClient {
 public:
  // Makes up a job.
  explicit SimulatedClient(Dice& dice);

  v1::SortRequest FirstMessage();
  std::vector<v1::SortRequest> Hear(const v1::SortResponse& response);

  // The server has said that these answers are durable.
  void Acknowledge(const v1::AnswerBatch& batch);
  // Takes back some acknowledged answer, if this job is one that does. Empty otherwise.
  std::vector<v1::SortRequest> Regret();
  void ForgetJournal() { journal_.clear(); }

  bool done() const { return result_.state() == v1::JOB_STATE_COMPLETED && retracting_.empty(); }

  // Once done: checks the result, the ledger and the store's sums against what was bought.
  void Audit(Store& store, const std::string& tenant) const;

 private:
  struct Purchase {
    core::Item left;
    core::Item right;
    v1::Ordering ordering;
    core::Money price;
  };

  v1::Ordering Compare(core::Item left, core::Item right) const;
  std::vector<v1::SortRequest> Answer(const v1::QuestionBatch& batch);
  core::Money UndisturbedBill(const core::Terms& terms) const;

  Dice& dice_;
  v1::Start start_;
  std::vector<std::uint64_t> keys_;
  bool honest_;
  bool retracts_;

  std::string job_id_;
  std::map<std::uint64_t, v1::Ordering> journal_;
  std::set<std::uint64_t> retracting_;
  v1::Result result_;

  std::map<std::uint64_t, Purchase> bought_;  // by question id
  core::Money spent_ = 0;
  std::set<std::uint64_t> acknowledged_;
  std::set<std::uint64_t> regretted_;
};

}  // namespace invsort::server
