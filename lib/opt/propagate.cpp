#include "opt/propagate.h"

namespace sevm::opt {

std::vector<SetId> propagate(const Digraph::Edges& edges, std::vector<SetId> own,
                             TerminalSets& sets, Budget& budget) {
  const Digraph graph(own.size(), edges);
  const std::vector<uint32_t> component = graph.components();
  Digraph::Edges membership;
  membership.reserve(own.size());
  for (uint32_t node = 0; node < own.size(); ++node) membership.emplace_back(component[node], node);
  const Digraph members(own.size(), membership);
  std::vector<SetId> parts;
  for (uint32_t group = 0; group < own.size(); ++group) {
    parts.clear();
    for (const uint32_t node : members.successors(group)) {
      parts.push_back(own[node]);
      for (const uint32_t next : graph.successors(node)) parts.push_back(own[next]);
    }
    budget.tick(static_cast<int64_t>(parts.size()));
    const SetId all = sets.unite(parts);
    for (const uint32_t node : members.successors(group)) own[node] = all;
  }
  return own;
}

}  // namespace sevm::opt
