#include "server/store/store.h"

#include "absl/strings/str_cat.h"
#include "server/base/log.h"

namespace invsort::server {

absl::Status NoSuchJob(const std::string& job_id) {
  return absl::NotFoundError(absl::StrCat("There is no job ", Quoted(job_id), "."));
}

}  // namespace invsort::server
