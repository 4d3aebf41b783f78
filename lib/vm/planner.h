// Explores the automaton ahead of the parse, under a budget, and writes the JIT's plan.
#pragma once

#include "vm/automaton.h"
#include "vm/plan.h"

namespace sevm::vm {

struct Cell {
  StateId state;
  KindId kind;
};

/// Whether native code takes this step. It leaves forks and steps on values to the stack path.
bool is_native(const Step& step);

/// Covers just `roots` or, without any, all that can follow from the goal.
Plan make_plan(runtime::Session& session, Automaton& automaton, std::span<const Cell> roots,
               bool building);

}  // namespace sevm::vm
