// Refuses the grammars that have no meaning, or that would loop for ever.
//
// It reads MIR, so that it guards a grammar whichever reader, or extension, it came from.
#pragma once

#include "mir/mir.h"
#include "support/budget.h"
#include "support/diagnostic.h"

namespace sevm::mir {

/// Reports each possessive loop whose operand is nullable, and each cycle by which a rule tests
/// itself without consuming input. Returns whether there is none. `module` must verify.
bool check(const Module& module, Diagnostics& diagnostics, Budget& budget);

}  // namespace sevm::mir
