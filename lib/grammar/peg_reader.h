// Reads a parsing expression grammar in Ford's notation. Its `/` is ordered choice, and its `?`,
// `*` and `+` are the possessive ones.
#pragma once

#include "grammar/reporter.h"
#include "grammar/syntax.h"
#include "support/charge.h"

namespace sevm::grammar {

/// Adds the rules of `source`, which is well-formed UTF-8, to `grammar`. May throw Refused.
void read_peg(const Source& source, Grammar& grammar, Reporter& reporter, Charge& charge);

}  // namespace sevm::grammar
