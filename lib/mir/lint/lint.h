// The warnings of `sevm check`: what is legal, but seldom what a grammar's author meant.
//
// They read the syntax tree, so that each points at what was written, and take time about linear in
// it. Where an answer depends on the input, as with conditions and parameters, they keep silent.
#pragma once

#include "grammar/syntax.h"
#include "support/budget.h"
#include "support/diagnostic.h"

namespace sevm::mir::lint {

/// In the order of the text, up to kMaxDiagnostics, and then one that counts the others. `grammar`
/// must lower without error, and have a start rule. May throw LimitReached.
Diagnostics warnings_of(const grammar::Grammar& grammar, Budget& budget);

}  // namespace sevm::mir::lint
