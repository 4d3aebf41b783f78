#include "backends/sgtdbf/graph.h"

namespace sevm::sgtdbf {

Graph::Graph(Budget& budget)
    : now_(budget),
      old_(budget),
      moved_(budget),
      nodes_(budget),
      edge_sets_(budget),
      other_prefixes_(budget),
      other_results_(budget) {}

void Graph::Space::clear() {
  nodes.clear();
  prefixes.clear();
  edge_sets.clear();
}

void Graph::clear() {
  now_.clear();
  crowded_at_ = kLeastCrowd;
}

void Graph::enter_level(Position level) {
  level_ = level;
  first_of_level_ = now_.nodes.size();
  nodes_.clear();
  edge_sets_.clear();
  other_prefixes_.clear();
  other_results_.clear();
}

Graph::Shared<PrefixId> Graph::share_prefix(NodeId node, EdgeSetId edge_set, forest::Ref children) {
  const PrefixId first = (*this)[node].prefixes;
  if ((*this)[first].edge_set == edge_set) return {first, false};
  const auto [prefix, fresh] =
      other_prefixes_.insert({node, edge_set}, PrefixId(now_.prefixes.size()));
  if (fresh) {
    now_.prefixes.push_back({edge_set, children, (*this)[first].next});
    (*this)[first].next = PrefixId(prefix);
  }
  return {PrefixId(prefix), fresh};
}

/// Left recursion ties the graph into cycles, so the live part is copied, breadth first. A node is
/// in the store or in one edge set, and so only edge sets can be met twice.
void Graph::collect(std::span<Matched> store) {
  std::swap(now_, old_);
  moved_.clear();
  moved_.resize(old_.edge_sets.size());
  for (Matched& matched : store) matched.node = keep(matched.node, {});
  for (EdgeSetId id(0); id < now_.edge_sets.size(); ++id.value) {
    NodeId edges;
    for (NodeId edge = (*this)[id].edges; edge.valid(); edge = old_.nodes[edge].next_edge) {
      edges = keep(edge, edges);
    }
    (*this)[id].edges = edges;
  }
  old_.clear();
  crowded_at_ = 2 * now_.prefixes.size() + kLeastCrowd;
}

NodeId Graph::keep(NodeId node, NodeId next_edge) {
  const Node& old = old_.nodes[node];
  now_.nodes.push_back({old.item, old.frame, PrefixId(now_.prefixes.size()), next_edge});
  for (PrefixId id = old.prefixes; id.valid(); id = old_.prefixes[id].next) {
    now_.prefixes.budget().tick();
    const Prefix& prefix = old_.prefixes[id];
    const PrefixId next = prefix.next.valid() ? PrefixId(now_.prefixes.size() + 1) : PrefixId();
    now_.prefixes.push_back({keep(prefix.edge_set), prefix.children, next});
  }
  return NodeId(now_.nodes.size() - 1);
}

EdgeSetId Graph::keep(EdgeSetId edge_set) {
  if (!moved_[edge_set].valid()) {
    moved_[edge_set] = EdgeSetId(now_.edge_sets.size());
    now_.edge_sets.push_back(old_.edge_sets[edge_set]);
  }
  return moved_[edge_set];
}

}  // namespace sevm::sgtdbf
