// Subset construction written out as MIR, in the manner of the paper's figures 6 and 7.
//
// The VM builds these states on demand, from the same closures, and never needs this form.
#pragma once

#include "opt/options.h"
#include "opt/program.h"
#include "support/charge.h"

namespace sevm::opt {

struct Listing {
  mir::Rule rule;
  bool complete = true;  ///< If not, the states past the budget are blocks that only stop.
};

/// The states of a call of `rule` in the base grammar.
Listing list_merged(const Program& program, RuleId rule, const Options& options, Charge& charge);

}  // namespace sevm::opt
