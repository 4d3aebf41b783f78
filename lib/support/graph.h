// Algorithms on a directed graph, in linear time and without recursion.
#pragma once

#include <cstdint>
#include <vector>

namespace sevm {

/// For each vertex, the vertices that it leads to.
using Graph = std::vector<std::vector<uint32_t>>;

/// For each vertex, the number of its strongly connected component. No edge leads to a higher one.
std::vector<uint32_t> strong_components(const Graph& graph);

/// With both of its ends; empty if there is no path.
std::vector<uint32_t> shortest_path(const Graph& graph, uint32_t from, uint32_t to);

}  // namespace sevm
