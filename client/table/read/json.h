// Reads a line of JSON Lines as one flat object, and writes JSON strings.
//
// A member's value stays a view of its text, so that a number keeps every digit, and so that a
// million lines cost no allocations. A JSON library would give neither.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace invsort::table {

// Both views hold valid JSON, with a string's quotation marks.
struct JsonMember {
  std::string_view name;
  std::string_view value;
};

// False unless `line` is exactly one valid object (RFC 8259), nested at most 200 deep.
bool SplitJsonObject(std::string_view line, std::vector<JsonMember>& members);

// A string's characters, nothing for null, and any other value as written. The view lasts until
// `scratch` changes.
std::string_view JsonText(std::string_view value, std::string& scratch);

// `text` is valid UTF-8.
void AppendJsonString(std::string_view text, std::string& out);

}  // namespace invsort::table
