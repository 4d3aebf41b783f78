// The forest as the graph that sevm.h describes, and that graph as JSON or Graphviz.
#pragma once

#include "forest/print.h"

struct sevm_forest;

namespace sevm::api {

/// Fills `graph`, or if it throws LimitReached, leaves it empty.
void build_graph(const forest::Parse& parse, sevm_forest& graph);

enum class GraphFormat { Json, Dot };

/// Writes each node once, and a bounded amount of text with it. Ends with a newline. Stops, and
/// returns false, once the sink fails. May throw LimitReached.
bool print_graph(const forest::Parse& parse, GraphFormat format, const forest::Sink& sink);

}  // namespace sevm::api
