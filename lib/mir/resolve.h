// Declares a grammar's rules, and checks every use of a name, so that lowering meets no error.
#pragma once

#include "grammar/reporter.h"
#include "grammar/syntax.h"
#include "mir/rule_table.h"
#include "support/budget.h"

namespace sevm::mir {

/// Adds the grammar's extensions and rules, without their blocks, to `table`.
void resolve(const grammar::Grammar& grammar, RuleTable& table, grammar::Reporter& reporter,
             Budget& budget);

/// What a Call in the body of `caller` calls, with its minimum precedence.
Callee callee_of(const grammar::Expr& call, const Rule& caller, const RuleTable& table);

}  // namespace sevm::mir
