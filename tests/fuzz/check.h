// What the fuzz targets share.
#pragma once

#include <cassert>
#include <string_view>

#include "client/table/text/display.h"

// The targets state their properties with assert(), and libFuzzer saves the input that breaks one.
#ifdef NDEBUG
#error "The fuzz targets check nothing without assertions."
#endif

namespace invsort::fuzz {

// Whatever the input was, a message is one line that is safe on a terminal.
template <typename Text>
void CheckMessage(const Text& text) {
  const std::string_view message(text.data(), text.size());
  assert(!message.empty() && table::Printable(message) == message);
}

}  // namespace invsort::fuzz
