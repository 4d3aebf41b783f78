// Prints as .sevm what the readers of ABNF and PEG make, with the fewest parentheses.
//
// An expression stands on one line if it fits and holds no comment. Otherwise it is broken between
// its operands, and each comment follows the operand that it followed in the source.
#pragma once

#include <string>

#include "grammar/syntax.h"
#include "support/budget.h"

namespace sevm::grammar {

/// On one line.
std::string as_sevm(const Expr& expr);

/// `grammar` was loaded from one ABNF or PEG file. The result gives the same trees, except that a
/// rule `main` that is not the start is renamed, with a warning: .sevm would start there.
std::string as_sevm(Grammar grammar, Diagnostics& diagnostics, Budget& budget);

}  // namespace sevm::grammar
