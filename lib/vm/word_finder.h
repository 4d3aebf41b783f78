// Finds the words in a scanner's automaton: the identifiers, and the keywords among them.
#pragma once

#include "opt/dfa.h"
#include "vm/plan.h"

namespace sevm::vm {

/// The kinds in the result are the automaton's own.
std::optional<Words> find_words(opt::Dfa& dfa, opt::DfaStateId start);

}  // namespace sevm::vm
