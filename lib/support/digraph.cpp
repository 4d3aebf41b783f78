#include "support/digraph.h"

#include <algorithm>
#include <numeric>

namespace sevm {
namespace {

constexpr uint32_t kUnset = UINT32_MAX;

}  // namespace

Digraph::Digraph(size_t nodes, const Edges& edges) : first_(nodes + 1), targets_(edges.size()) {
  for (const auto& edge : edges) ++first_[edge.first];
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  for (const auto& [from, to] : edges) targets_[--first_[from]] = to;
}

// Tarjan's algorithm, on an explicit stack.
std::vector<uint32_t> Digraph::components() const {
  struct Visit {
    uint32_t node;
    uint32_t edge;
    uint32_t depth;  // Of the node, on `open`.
  };
  std::vector<uint32_t> component(size(), kUnset);
  std::vector<uint32_t> low(size(), kUnset);
  std::vector<uint32_t> open;
  std::vector<Visit> path;
  uint32_t count = 0;
  const auto enter = [&](uint32_t node) {
    low[node] = static_cast<uint32_t>(open.size());
    open.push_back(node);
    path.push_back({node, first_[node], low[node]});
  };
  for (uint32_t root = 0; root < size(); ++root) {
    if (low[root] == kUnset) enter(root);
    while (!path.empty()) {
      const auto [node, edge, depth] = path.back();
      if (edge == first_[node + 1]) {
        path.pop_back();
        if (low[node] != depth) continue;
        for (; open.size() > depth; open.pop_back()) component[open.back()] = count;
        ++count;
      } else if (const uint32_t next = targets_[edge]; low[next] == kUnset) {
        enter(next);
      } else {
        if (component[next] == kUnset) low[node] = std::min(low[node], low[next]);
        ++path.back().edge;
      }
    }
  }
  return component;
}

std::vector<uint32_t> Digraph::shortest_path(uint32_t from, uint32_t to) const {
  std::vector<uint32_t> before(size(), kUnset);
  std::vector<uint32_t> queue = {from};
  before[from] = from;
  for (size_t i = 0; i < queue.size() && before[to] == kUnset; ++i) {
    for (const uint32_t next : successors(queue[i])) {
      if (before[next] != kUnset) continue;
      before[next] = queue[i];
      queue.push_back(next);
    }
  }
  if (before[to] == kUnset) return {};
  std::vector<uint32_t> path = {to};
  while (path.back() != from) path.push_back(before[path.back()]);
  std::ranges::reverse(path);
  return path;
}

}  // namespace sevm
