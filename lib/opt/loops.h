// Finds the slots at which a task could go round for ever without consuming input: a repeated
// nullable, left recursion that is not inlined, or a rule that derives itself; and those at which
// it could go on for very long. An engine may run every other slot without looking for an equal
// task.
#pragma once

#include <vector>

#include "opt/version.h"

namespace sevm::opt {

/// One flag for each slot. `inlining` says whether calls at the start of a rule are inlined.
std::vector<bool> find_loops(const Program& program, const Version& version, bool inlining);

/// Whether subset construction may inline `call` where it starts its rule.
bool can_inline(const Program& program, const Slot& call);

}  // namespace sevm::opt
