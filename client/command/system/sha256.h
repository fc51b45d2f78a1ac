// SHA-256 over pieces of text. Not thread-safe.
#pragma once

#include <memory>
#include <string>
#include <string_view>

struct evp_md_ctx_st;

namespace invsort::cli {

class Sha256 {
 public:
  static constexpr std::size_t kSize = 32;

  Sha256();

  Sha256& Add(std::string_view bytes);
  // Adds the length too, so that no two lists of fields hash alike.
  Sha256& AddField(std::string_view bytes);
  // Call it once.
  std::string Finish();

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> context_;
};

// In lower case.
std::string Hex(const std::string& bytes);

}  // namespace invsort::cli
