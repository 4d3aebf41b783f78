// The stated limit on the size of an input.
#pragma once

#include <cstddef>

namespace sevm::api {

/// Positions are 32 bits wide, and the scanner adds short distances to them.
inline constexpr size_t kMaxInputBytes = size_t{4095} << 20;
inline constexpr const char* kInputTooLarge = "the input is larger than the limit of 4095M";

}  // namespace sevm::api
