// The MIR of a compiled grammar, as text or as a graph.
#pragma once

#include <span>
#include <string>

#include "api/grammar.h"
#include "opt/passes/passes.h"

namespace sevm::api {

struct MirView {
  mir::RuleId rule;    ///< Not valid for the whole grammar.
  bool dot = false;    ///< The control-flow graph, for Graphviz.
  bool lines = false;  ///< Comments give each block's line in the source.
  /// Passes to run on a copy of the grammar, which is shown in its place.
  std::span<const opt::Pass> passes;
};

/// Unless subset construction is off, one rule is shown merged with what it calls, and the text of
/// the whole grammar ends with its start rule so merged. It keeps to the grammar's limits, and may
/// throw LimitReached.
std::string list_mir(const Grammar& grammar, const MirView& view);

}  // namespace sevm::api
