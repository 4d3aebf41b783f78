// The difference between two texts, for people: by a longest common subsequence of their lines.
#pragma once

#include <span>
#include <string>

namespace sevm::cli {

/// Lines only in `before` start with `-`, and those only in `after` with `+`. Common lines far from
/// a change are left out, and so is the end of a long difference.
std::string line_diff(std::span<const std::string> before, std::span<const std::string> after);

}  // namespace sevm::cli
