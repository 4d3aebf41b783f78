// Skips a run of bytes from a set of ASCII characters, many at a time where the CPU can.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace sevm::runtime {

/// Entry `low` has bit `high` set if the byte `high * 16 + low` is in the set. That is the shape
/// that one byte shuffle can look up.
struct alignas(16) RunSet {
  std::array<uint8_t, 16> rows{};

  void add(uint8_t byte) { rows[byte & 15] |= static_cast<uint8_t>(1U << (byte >> 4)); }
  bool contains(uint8_t byte) const { return (rows[byte & 15] >> (byte >> 4) & 1) != 0; }
  bool empty() const { return rows == RunSet().rows; }
};

/// Returns the first byte from `at` that is not in the set, or `end`. Reads nothing at or past it.
using RunSkipper = const uint8_t* (*)(const RunSet& set, const uint8_t* at, const uint8_t* end);

/// The fastest skipper that this CPU has or, without `vectors`, the portable one.
RunSkipper choose_run_skipper(bool vectors);

}  // namespace sevm::runtime
