// What every store must do. Link the target store_contract, and instantiate the suite:
//
//   INSTANTIATE_TEST_SUITE_P(Mine, StoreContract, testing::Values(MakeMySite));
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <memory>

#include "server/store/store.h"

namespace invsort::server {

// An empty place for a store, which lasts for one test.
class StoreSite {
 public:
  virtual ~StoreSite() = default;

  // What a server does as it starts.
  virtual absl::StatusOr<std::unique_ptr<Store>> Open() = 0;

  // Whether several may be open at once.
  virtual bool shared() const = 0;
};

class StoreContract : public testing::TestWithParam<std::function<std::unique_ptr<StoreSite>()>> {
 protected:
  std::unique_ptr<StoreSite> site_ = GetParam()();
  std::unique_ptr<Store> store_ = site_->Open().value();
};

}  // namespace invsort::server
