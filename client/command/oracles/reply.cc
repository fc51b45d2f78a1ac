#include "client/command/oracles/reply.h"

#include <nlohmann/json.hpp>

namespace invsort::cli {

absl::StatusOr<Reply> ParseReply(std::string_view line) {
  const auto object = nlohmann::json::parse(line, nullptr, /*allow_exceptions=*/false);
  if (!object.is_object()) {
    return absl::InvalidArgumentError("is not a JSON object (notes belong on standard error)");
  }
  const auto answer = object.find("answer");
  const bool retraction = answer == object.end() && object.contains("retract");
  const auto id = object.find(retraction ? "retract" : "id");
  if (id == object.end() || !id->is_number_unsigned()) {
    return absl::InvalidArgumentError(R"(lacks the question's "id", as a whole number)");
  }
  const auto number = id->get<std::uint64_t>();
  if (retraction) return Reply{number, std::nullopt};
  if (answer != object.end()) {
    if (*answer == "less") return Reply{number, Ordering::kLess};
    if (*answer == "equal") return Reply{number, Ordering::kEqual};
    if (*answer == "greater") return Reply{number, Ordering::kGreater};
  }
  return absl::InvalidArgumentError(R"(has no "answer" of "less", "equal" or "greater")");
}

}  // namespace invsort::cli
