// A directed graph on numbered nodes, and its strongly connected components.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace sevm {

class Digraph {
 public:
  using Edges = std::vector<std::pair<uint32_t, uint32_t>>;

  Digraph(size_t nodes, const Edges& edges);

  size_t size() const { return first_.size() - 1; }
  std::span<const uint32_t> successors(uint32_t node) const {
    return {targets_.data() + first_[node], targets_.data() + first_[node + 1]};
  }

  /// The component of each node. No edge leads to a component with a higher number.
  std::vector<uint32_t> components() const;
  /// With both of its ends; empty if there is no path.
  std::vector<uint32_t> shortest_path(uint32_t from, uint32_t to) const;

 private:
  std::vector<uint32_t> first_;
  std::vector<uint32_t> targets_;
};

}  // namespace sevm
