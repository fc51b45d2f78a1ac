// The hash chain of docs/ledger.md.
#pragma once

#include <array>
#include <string>
#include <string_view>

namespace invsort::server {

// SHA-256. Hash{} stands before record 0.
using Hash = std::array<char, 32>;

// The hash of the record `bytes`, given that of the record before it.
Hash Chain(const Hash& previous, std::string_view bytes);

inline std::string_view Bytes(const Hash& hash) { return {hash.data(), hash.size()}; }

// Lower-case hexadecimal.
std::string Hex(const Hash& hash);

}  // namespace invsort::server
