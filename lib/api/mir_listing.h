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
};

/// Unless subset construction is off, one rule is shown merged with what it calls, and the text of
/// the whole grammar ends with its start rule so merged.
std::string list_mir(const Grammar& grammar, const MirView& view);

/// A module as `passes` leave it, with nothing merged.
std::string list_mir(mir::Module module, std::span<const opt::Pass> passes, const MirView& view);

}  // namespace sevm::api
