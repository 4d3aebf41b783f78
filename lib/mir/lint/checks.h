// The checks behind lint.h. Each adds what it finds, in any order.
#pragma once

#include <string>
#include <vector>

#include "mir/lint/graph.h"

namespace sevm::mir::lint {

struct Finding {
  Place place;
  std::string message;
  std::string note;
  std::string help;
  Place noted;  ///< If it has a source, the note goes on with " at" and this place.
};
using Findings = std::vector<Finding>;

// rules.cpp
void find_unused(const Graph& graph, Findings& findings);
void find_unproductive(const Graph& graph, Findings& findings);
void find_cycles(const Graph& graph, Findings& findings);
// expressions.cpp
void find_repeated_nullables(const Graph& graph, Findings& findings);
void find_repeated_classes(const Graph& graph, Findings& findings);
void find_enclosed_calls(const Graph& graph, Findings& findings);
// keywords.cpp
void find_run_in_keywords(const Graph& graph, Findings& findings);
// alternatives.cpp
void find_unreachable_alternatives(const Graph& graph, Findings& findings);

}  // namespace sevm::mir::lint
