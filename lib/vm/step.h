// What a task does next, given its state and the kind of token ahead.
#pragma once

#include <cstdint>

#include "forest/symbols.h"
#include "opt/program.h"

namespace sevm::vm {

using StateId = Id<struct StateTag>;
using SiteId = Id<struct SiteTag>;
using StepId = Id<struct StepTag>;

enum class Action : uint8_t {
  Fail,
  Fork,   ///< Each of `count()` steps, from `first()`. One alone is a step that may loop.
  Shift,  ///< Takes `group` of the token, adds the leaf `symbol()` if valid, and goes to `state`.
  Call,   ///< Waits at `site()`, and starts `state`.
  CallWith,    ///< The same, with the arguments of `slot()`.
  Reduce,      ///< Makes a node of `symbol()`, and resumes whoever waits for `rule()`.
  ReduceWith,  ///< The same, for a rule whose symbol depends on its arguments.
  ReduceLeaf,  ///< The same, for a token: the node has no children.
  Corner,      ///< Resumes `state`, which waited at the node's own origin: a static reduction.
  Return,      ///< Resumes the caller, in `state`.
  Leave,       ///< Resumes the many callers of a barrier, which only the chart can do.
  Goto,        ///< Goes to `state`.
  Dynamic,     ///< Runs `slot()`.
  Accept,
};

struct Step {
  Action action = Action::Fail;
  bool loops = false;  ///< It may be part of an endless run that consumes nothing.
  uint32_t group = 0;
  StateId state;
  uint32_t a = 0;
  uint32_t b = 0;

  forest::SymbolId symbol() const { return forest::SymbolId(a); }
  SiteId site() const { return SiteId(a); }
  uint32_t first() const { return a; }
  mir::RuleId rule() const { return mir::RuleId(b); }
  opt::SlotId slot() const { return opt::SlotId(b); }
  uint32_t count() const { return b; }
  bool calls() const { return action == Action::Call || action == Action::CallWith; }
  bool reduces() const { return action >= Action::Reduce && action <= Action::ReduceLeaf; }
};

}  // namespace sevm::vm
