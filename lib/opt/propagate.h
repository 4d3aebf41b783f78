// Lets sets of terminals flow along a graph, one strongly connected component at a time.
#pragma once

#include "opt/terminal_sets.h"
#include "support/digraph.h"

namespace sevm::opt {

/// Gives each node its own set and those of all the nodes that it leads to.
std::vector<SetId> propagate(const Digraph::Edges& edges, std::vector<SetId> own,
                             TerminalSets& sets, Budget& budget);

}  // namespace sevm::opt
