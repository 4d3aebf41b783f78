// What stands between the quotes of a literal or a class: characters, escapes and ranges.
#pragma once

#include "grammar/lexer.h"
#include "support/charge.h"

namespace sevm::grammar {

/// The Literal, Class or Empty that a String lexeme spells. Bad parts are reported and left out.
Expr read_terminal(const Lexeme& string, Reporter& reporter, Charge& charge);

}  // namespace sevm::grammar
