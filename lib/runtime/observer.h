// What a tool can ask to be told about a parse. Either makes the parse much slower.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "support/id.h"

namespace sevm::runtime {

/// Told of each step, in the engine's own terms.
using Trace = std::function<void(Position position, std::string_view step)>;

/// Where the VM's work went. A step on the stack path is one unit, and one in general mode is
/// kGeneralCost, which is about what they cost in time.
struct Profile {
  static constexpr uint32_t kGeneralCost = 4;

  std::vector<uint32_t> by_position;  ///< At the start of the token ahead. One more than the input.
  std::vector<double> by_rule;        ///< A step of a merged state is shared among its rules.
  std::vector<uint32_t> forks;  ///< By rule: how often it was in a fork that left the stack path.
};

}  // namespace sevm::runtime
