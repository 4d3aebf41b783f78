#include "support/graph.h"

#include <algorithm>

namespace sevm {
namespace {

constexpr uint32_t kNone = UINT32_MAX;

}  // namespace

// Tarjan's algorithm. A vertex's place on the stack of open vertices serves as its number.
std::vector<uint32_t> strong_components(const Graph& graph) {
  struct Visit {
    uint32_t vertex;
    uint32_t place;
    size_t next_edge = 0;
  };
  std::vector<uint32_t> component(graph.size(), kNone);
  std::vector<uint32_t> lowest(graph.size(), kNone);
  std::vector<uint32_t> open;
  std::vector<Visit> path;
  const auto enter = [&](uint32_t vertex) {
    lowest[vertex] = static_cast<uint32_t>(open.size());
    open.push_back(vertex);
    path.push_back({vertex, lowest[vertex]});
  };

  uint32_t count = 0;
  for (uint32_t root = 0; root < graph.size(); ++root) {
    if (lowest[root] == kNone) enter(root);
    while (!path.empty()) {
      const auto [vertex, place, edge] = path.back();
      if (edge == graph[vertex].size()) {
        path.pop_back();
        if (lowest[vertex] != place) continue;
        for (; open.size() > place; open.pop_back()) component[open.back()] = count;
        ++count;
      } else if (const uint32_t next = graph[vertex][edge]; lowest[next] == kNone) {
        enter(next);
      } else {
        if (component[next] == kNone) lowest[vertex] = std::min(lowest[vertex], lowest[next]);
        ++path.back().next_edge;
      }
    }
  }
  return component;
}

std::vector<uint32_t> shortest_path(const Graph& graph, uint32_t from, uint32_t to) {
  std::vector<uint32_t> before(graph.size(), kNone);
  std::vector<uint32_t> queue = {from};
  before[from] = from;
  for (size_t i = 0; i < queue.size() && before[to] == kNone; ++i) {
    for (const uint32_t next : graph[queue[i]]) {
      if (before[next] != kNone) continue;
      before[next] = queue[i];
      queue.push_back(next);
    }
  }
  if (before[to] == kNone) return {};
  std::vector<uint32_t> path = {to};
  while (path.back() != from) path.push_back(before[path.back()]);
  std::ranges::reverse(path);
  return path;
}

}  // namespace sevm
