// Reading a whole file, or a pipe to its end, and writing all of a text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "support/budget.h"

namespace sevm {

struct FileContents {
  std::string bytes;
  std::string error;       ///< Why it could not be read, as in "it is a directory"; else empty.
  bool too_large = false;  ///< The error is that it has more than `max_bytes`.

  bool ok() const { return error.empty(); }
};

/// By default, a file may be as long as a Position can count.
inline constexpr size_t kMaxFileBytes = UINT32_MAX - 1;

/// These poll `budget`, if there is one, also while they wait. They do not charge it.
FileContents read_file(const std::string& path, size_t max_bytes = kMaxFileBytes,
                       Budget* budget = nullptr);
FileContents read_standard_input(size_t max_bytes = kMaxFileBytes, Budget* budget = nullptr);

/// Returns an errno, which is 0 for success. It is ETIME if the descriptor's reader has not taken
/// them all after `timeout_seconds`, unless that is 0.
int write_all(int descriptor, std::string_view bytes, double timeout_seconds = 0);
/// An errno in words, as in "permission denied".
std::string reason_for(int code);

}  // namespace sevm
