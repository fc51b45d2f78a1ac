// The dashboard's files, compiled into the program. embed.cmake writes the definition.
#pragma once

#include <span>

#include "absl/strings/string_view.h"

namespace invsort::server {

struct Asset {
  absl::string_view path;  // such as "/index.html"
  absl::string_view contents;
  absl::string_view digest;  // changes with the contents
};

// They last as long as the program.
std::span<const Asset> DashboardAssets();

}  // namespace invsort::server
