// How the rules of ABNF and PEG files join a grammar, once all its files are read.
//
// They are ordinary rules, so layout would be skipped between their characters. To keep them
// scannerless a token may call one, and gets a copy of it, and of all that it calls, as tokens.
#pragma once

#include "grammar/reporter.h"
#include "grammar/syntax.h"
#include "support/charge.h"

namespace sevm::grammar {

/// Visits the name of each call in `expr`.
void for_each_call(Expr& expr, const auto& visit) {
  if (expr.kind == Expr::Kind::Call) visit(expr.name);
  for (Expr& operand : expr.operands) for_each_call(operand, visit);
}

/// Reports their undefined names in their own notation, and makes the copies.
void join_imported_rules(Grammar& grammar, Reporter& reporter, Charge& charge);

}  // namespace sevm::grammar
