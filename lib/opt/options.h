// The optimisations, each of which can be switched off.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

namespace sevm::opt {

enum class Feature : uint8_t {
  Passes,            ///< The MIR passes.
  Subsets,           ///< Subset construction: one state stands for many slots.
  StaticReductions,  ///< Calls at the start of a rule are inlined, and resumed from a table.
  Lookahead,         ///< One terminal of lookahead before every fork, call and reduction.
  Prediction,        ///< More lookahead, where one terminal does not settle a fork.
  StackPath,         ///< While one task is alive, the chart is a stack.
  Replay,            ///< An episode of general mode that has been seen before is not run again.
  Leo,               ///< Chains of reductions are memoised, for right recursion.
  Vectors,           ///< Runs of characters are scanned with vector instructions.
  CompactForest,     ///< A node is its own link, where it has one parent.
  InlineScanner,     ///< The JIT emits the scanner's automata as code.
};

inline constexpr std::array<std::pair<std::string_view, Feature>, 11> kFeatures = {{
    {"passes", Feature::Passes},
    {"subsets", Feature::Subsets},
    {"static-reductions", Feature::StaticReductions},
    {"lookahead", Feature::Lookahead},
    {"prediction", Feature::Prediction},
    {"stack-path", Feature::StackPath},
    {"replay", Feature::Replay},
    {"leo", Feature::Leo},
    {"vectors", Feature::Vectors},
    {"compact-forest", Feature::CompactForest},
    {"inline-scanner", Feature::InlineScanner},
}};

struct Options {
  uint32_t disabled = 0;  ///< One bit for each Feature.
  /// Subset construction stops merging beyond this many states, and the scanner starts afresh. Sets
  /// of more than a hundredth as many literals share one mode of the scanner.
  uint32_t state_budget = 20000;

  /// `-O0`: the MIR runs as it was lowered.
  static Options unoptimised() {
    return Options()
        .without(Feature::Passes)
        .without(Feature::Subsets)
        .without(Feature::StaticReductions);
  }
  bool has(Feature feature) const { return (disabled >> static_cast<unsigned>(feature) & 1) == 0; }
  Options without(Feature feature) const {
    return {disabled | 1U << static_cast<unsigned>(feature), state_budget};
  }
};

}  // namespace sevm::opt
