// The graph of SGTDBF (section 2.1 of the paper), and the tables that share it within a level.
//
// A node is an item with a frame, at one level. It has a *prefix* for each level at which its
// production may have started: the edge set of that level, and the children so far. An edge set
// holds the nodes that expanded one sort at one level, and is shared, never copied (5.2.2).
#pragma once

#include "backends/sgtdbf/items.h"

namespace sevm::sgtdbf {

using NodeId = Id<struct NodeTag>;
using PrefixId = Id<struct PrefixTag>;
using EdgeSetId = Id<struct EdgeSetTag>;
/// A list of results that match nothing. It lasts as long as its level.
using NullablesId = Id<struct NullablesTag>;

struct Node {
  ItemId item;
  runtime::FrameId frame;
  PrefixId prefixes;
  NodeId next_edge;       ///< A node is in one edge set only, so it is its own edge.
  NullablesId nullables;  ///< The empty results that it has been reduced with.
};

struct Prefix {
  EdgeSetId edge_set;
  forest::Ref children;
  PrefixId next;
};

struct EdgeSet {
  static constexpr Position kUnmarked = UINT32_MAX;

  Position level = 0;
  NodeId edges;
  /// The derivation mark: the last level at which it was reduced, first by `rule` to `result`.
  Position mark = kUnmarked;
  mir::RuleId rule;
  uint32_t result = 0;
  uint32_t expanded = Items::kTopPrecedence;  ///< The alternatives from this precedence up are.
  NullablesId nullables;
};

/// A node in the paper's toReduceStore: a terminal that has matched up to `end`.
struct Matched {
  Position end;
  NodeId node;
  forest::Ref result;
};

/// A map from a small index and a frame, that empties in constant time. An index seldom has a
/// second frame at one level, so only those are hashed.
class LevelTable {
 public:
  explicit LevelTable(Budget& budget) : cells_(budget), others_(budget) {}

  KeyMap<2>::Found insert(uint32_t index, runtime::FrameId frame, uint32_t value) {
    if (index >= cells_.size()) [[unlikely]] {
      cells_.resize(index + 1);
    }
    Cell& cell = cells_[index];
    if (cell.round != round_) {
      cell = {round_, frame, value};
      return {cell.value, true};
    }
    if (cell.frame == frame) return {cell.value, false};
    return others_.insert({index, frame}, value);
  }
  void clear() {
    ++round_;
    others_.clear();
  }

 private:
  struct Cell {
    uint64_t round = 0;
    runtime::FrameId frame;
    uint32_t value = 0;
  };

  Buffer<Cell> cells_;
  KeyMap<2> others_;
  uint64_t round_ = 1;
};

class Graph {
 public:
  template <class Handle>
  struct Shared {
    Handle id;
    bool fresh;
  };

  explicit Graph(Budget& budget);

  void clear();
  /// Nothing that was made so far is shared from now on.
  void enter_level(Position level);

  /// A reference lasts until the next one of its kind is made.
  Node& operator[](NodeId node) { return now_.nodes[node]; }
  Prefix& operator[](PrefixId prefix) { return now_.prefixes[prefix]; }
  EdgeSet& operator[](EdgeSetId edge_set) { return now_.edge_sets[edge_set]; }
  bool is_at_this_level(NodeId node) const { return node >= first_of_level_; }

  NodeId add_node(ItemId item, runtime::FrameId frame, EdgeSetId edge_set, forest::Ref children) {
    now_.nodes.push_back({item, frame, PrefixId(now_.prefixes.size())});
    now_.prefixes.push_back({edge_set, children});
    return NodeId(now_.nodes.size() - 1);
  }
  EdgeSetId add_edge_set() {
    now_.edge_sets.push_back({.level = level_});
    return EdgeSetId(now_.edge_sets.size() - 1);
  }
  void add_edge(EdgeSetId edge_set, NodeId node) {
    (*this)[node].next_edge = std::exchange((*this)[edge_set].edges, node);
  }

  /// The node of this level for an item and a frame. Only a fresh one is given the prefix.
  Shared<NodeId> share_node(ItemId item, runtime::FrameId frame, EdgeSetId edge_set,
                            forest::Ref children) {
    const auto [node, fresh] = nodes_.insert(item, frame, NodeId(now_.nodes.size()));
    return {fresh ? add_node(item, frame, edge_set, children) : NodeId(node), fresh};
  }
  /// The edge set of this level for a sort and the frame that it starts with.
  Shared<EdgeSetId> share_edge_set(mir::RuleId sort, runtime::FrameId frame) {
    const auto [edge_set, fresh] = edge_sets_.insert(sort, frame, EdgeSetId(now_.edge_sets.size()));
    return {fresh ? add_edge_set() : EdgeSetId(edge_set), fresh};
  }
  /// The prefix for `edge_set` of a node of this level. Only a fresh one is given the children.
  Shared<PrefixId> share_prefix(NodeId node, EdgeSetId edge_set, forest::Ref children);

  /// Sets the derivation mark, and gives the place of the result of `rule` at this level.
  KeyMap<2>::Found mark(EdgeSetId id, mir::RuleId rule) {
    EdgeSet& edge_set = (*this)[id];
    if (edge_set.mark != level_) {
      edge_set.mark = level_;
      edge_set.rule = rule;
      return {edge_set.result, true};
    }
    if (edge_set.rule == rule) return {edge_set.result, false};
    return other_results_.insert({id, rule});
  }

  /// Whether it has grown enough to pay for a collection.
  bool is_crowded() const { return now_.prefixes.size() > crowded_at_; }
  /// Between levels: frees all that `store` does not lead to, and renumbers the rest.
  void collect(std::span<Matched> store);

 private:
  /// Small enough for the graph of a deterministic parse to stay in the cache.
  static constexpr size_t kLeastCrowd = 2048;

  struct Space {
    explicit Space(Budget& budget) : nodes(budget), prefixes(budget), edge_sets(budget) {}
    void clear();

    Buffer<Node> nodes;
    Buffer<Prefix> prefixes;
    Buffer<EdgeSet> edge_sets;
  };

  NodeId keep(NodeId node, NodeId next_edge);
  EdgeSetId keep(EdgeSetId edge_set);

  Space now_;
  Space old_;                // Empty, except during a collection.
  Buffer<EdgeSetId> moved_;  // By old edge set.
  LevelTable nodes_;
  LevelTable edge_sets_;
  KeyMap<2> other_prefixes_;  // By node and edge set: all but the first of each node.
  KeyMap<2> other_results_;   // By edge set and rule.
  Position level_ = 0;
  size_t first_of_level_ = 0;
  size_t crowded_at_ = kLeastCrowd;
};

}  // namespace sevm::sgtdbf
