// What the reference parser looks up in a syntax tree.
#pragma once

#include <string>
#include <vector>

#include "reference/thread.h"

namespace sevm::reference {

/// In order of declaration: the grammar's own, and then those of each text.
std::vector<const Rule*> rules_in_force(const grammar::Grammar& grammar, const Version& version);

/// What `name` means in `scope`. Only a rule from a text can name another such rule.
const Rule& rule_named(const grammar::Grammar& grammar, const std::string& name,
                       const Scope& scope = {});

/// Which of the scope's texts declares its rule, from 1; 0 if none does.
size_t text_number(const Scope& scope);

/// The rule that `call` names or, if that is abstract, the members that it admits.
std::vector<const Rule*> callees(const grammar::Grammar& grammar, const Expr& call,
                                 const Scope& scope);

/// The literals that compete under `longest_match`.
std::vector<const Expr*> competing_literals(const grammar::Grammar& grammar,
                                            const Version& version);

/// A rule's labels in the order written.
std::vector<const Expr*> labels_of(const Rule& rule);

/// Whether two expressions are written alike. Labels that are, in one rule, yield the same node.
bool alike(const Expr& left, const Expr& right);

}  // namespace sevm::reference
