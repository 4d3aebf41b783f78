// The graph-structured stack, as pools of integers.
//
// A node is a call of one nonterminal, with one frame, at one position. Its edges say where each
// caller returns to. Descriptors run in order of position, so a node gains edges only at its own
// position. Only pops of the empty text can thus be contingent, and the hashed sets of nodes and of
// pops need cover no position but the current one.
#pragma once

#include "backends/gll/grammar.h"

namespace sevm::gll {

using runtime::FrameId;
using NodeId = Id<struct StackNodeTag>;

/// A thread of the parse. Its position is that of the queue that holds it.
struct Descriptor {
  SlotId slot;
  NodeId node;
  FrameId frame;
  forest::Ref tree = forest::kEmpty;  ///< The children of its rule so far.
};

class Stack {
 public:
  /// The node under the goal. It has no nonterminal and is never popped.
  static constexpr NodeId kRoot{0};

  explicit Stack(Budget& budget)
      : nodes_(budget), edges_(budget), contingent_(budget), node_ids_(budget), pops_(budget) {}

  void clear() {
    nodes_.clear();
    edges_.clear();
    nodes_.push_back({});
  }
  void begin_position(Position position) {
    position_ = position;
    contingent_.clear();
    node_ids_.clear();
    pops_.clear();
  }

  NonterminalId nonterminal(NodeId node) const { return nodes_[node].nonterminal; }
  Position origin(NodeId node) const { return nodes_[node].origin; }

  /// The node of a call at the current position, and whether it is new.
  std::pair<NodeId, bool> create(NonterminalId nonterminal, FrameId frame) {
    const auto [id, fresh] = node_ids_.insert({nonterminal, frame}, NodeId(nodes_.size()));
    if (fresh) nodes_.push_back({nonterminal, position_});
    return {NodeId(id), fresh};
  }

  void add_edge(NodeId node, const Descriptor& caller) { push(edges_, nodes_[node].edges, caller); }
  template <class Visit>
  void for_each_edge(NodeId node, const Visit& visit) const {
    for_each(edges_, nodes_[node].edges, visit);
  }

  /// The place for the forest node of a pop at the current position, and whether it is new.
  KeyMap<2>::Found pop(NodeId node, mir::RuleId rule) { return pops_.insert({node, rule}); }

  /// For a node of the current position: its pops, which edges that come later must follow too.
  void add_contingent_pop(NodeId node, forest::Ref result) {
    push(contingent_, nodes_[node].contingent_pops, result);
  }
  template <class Visit>
  void for_each_contingent_pop(NodeId node, const Visit& visit) const {
    for_each(contingent_, nodes_[node].contingent_pops, visit);
  }

 private:
  static constexpr uint32_t kNil = UINT32_MAX;

  struct Node {
    NonterminalId nonterminal;
    Position origin = 0;
    uint32_t edges = kNil;
    uint32_t contingent_pops = kNil;
  };
  template <class T>
  struct Cell {
    T value;
    uint32_t next;
  };

  template <class T>
  static void push(Buffer<Cell<T>>& pool, uint32_t& list, const T& value) {
    pool.push_back({value, list});
    list = static_cast<uint32_t>(pool.size() - 1);
  }
  template <class T, class Visit>
  static void for_each(const Buffer<Cell<T>>& pool, uint32_t list, const Visit& visit) {
    for (; list != kNil; list = pool[list].next) visit(pool[list].value);
  }

  Buffer<Node> nodes_;
  Buffer<Cell<Descriptor>> edges_;

  // For the current position.
  Position position_ = 0;
  Buffer<Cell<forest::Ref>> contingent_;
  KeyMap<2> node_ids_;
  KeyMap<2> pops_;
};

}  // namespace sevm::gll
