// Typed indices. An Id reads as a number, but one kind is never made from another by accident.
#pragma once

#include <cstddef>
#include <cstdint>

namespace sevm {

/// A byte offset into the input.
using Position = uint32_t;

template <class Tag>
struct Id {
  static constexpr uint32_t kNone = UINT32_MAX;
  uint32_t value = kNone;

  constexpr Id() = default;
  constexpr explicit Id(size_t index) : value(static_cast<uint32_t>(index)) {}
  constexpr operator uint32_t() const { return value; }  // NOLINT(google-explicit-constructor)
  explicit operator bool() const = delete;               // Zero is an index: ask valid().
  constexpr bool valid() const { return value != kNone; }
};

}  // namespace sevm
