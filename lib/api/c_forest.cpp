// sevm.h: the forest, as a graph of rules, sequences and choices.
//
// A rule has one child for each part of its Sequences. Within a part, a state is the choice between
// the arcs into it, and an arc is the sequence of the state before it and its own child. So the
// graph is no larger than that of Sequences, however many alternatives a part has.
#include <algorithm>

#include "api/forest_graph.h"
#include "api/handles.h"
#include "forest/sequences.h"

namespace sevm::api {
namespace {

using forest::Arc;
using forest::Child;
using forest::Part;

class GraphBuilder {
 public:
  GraphBuilder(const forest::Parse& parse, Budget& budget)
      : parse_(parse),
        budget_(budget),
        canonical_(budget),
        sequences_(canonical_, budget),
        known_(budget),
        skipped_(budget),
        unexpanded_(budget),
        states_(budget),
        stack_(budget),
        first_children_(budget) {}

  /// Fills `graph`, or if it throws, leaves it empty.
  void build(sevm_forest& graph) {
    nodes_.swap(graph.nodes);
    children_.swap(graph.children);
    children_.clear();
    canonical_.reset(*parse_.forest);
    const auto size = static_cast<Position>(parse_.input.size());
    expand(add({.kind = SEVM_FOREST_SEQUENCE, .name = "", .end = size}), parse_.forest->root());
    span_children(0);
    while (!unexpanded_.empty()) {
      const Unexpanded next = unexpanded_.pop_back();
      expand(next.node, next.kids, next.label);
    }
    for (size_t i = 0; i < nodes_.size(); ++i) {
      nodes_[i].children = children_.data() + first_children_[i];
    }
    nodes_.swap(graph.nodes);
    children_.swap(graph.children);
  }

 private:
  struct Unexpanded {
    uint32_t node;
    forest::Ref kids;
    const char* label;  ///< If not null, the node is the sequence that this label covers.
  };
  struct State {
    uint32_t arcs_out = 0;
    uint32_t node = SEVM_NONE;  ///< None if it is spelled out in the one sequence that has it.
  };

  uint32_t add(const sevm_forest_node& node) {
    budget_.tick();
    first_children_.push_back(0);
    nodes_.push_back(node);
    return static_cast<uint32_t>(nodes_.size() - 1);
  }

  uint32_t add_marker(int kind, const char* label, Position at) {
    return add({.kind = kind, .name = label, .start = at, .end = at});
  }

  /// Moves the top of the stack, from `base` up, into a node as its children.
  void adopt(uint32_t node, size_t base) {
    first_children_[node] = static_cast<uint32_t>(children_.size());
    nodes_[node].child_count = stack_.size() - base;
    children_.append(stack_.slice(base, stack_.size() - base));
    stack_.set_size(base);
  }

  /// An empty sequence has no place of its own, and is put at the start of its choice.
  void span_children(uint32_t node) {
    sevm_forest_node& whole = nodes_[node];
    whole.start = SEVM_NONE;
    whole.end = 0;
    const auto children = children_.slice(first_children_[node], whole.child_count);
    for (const uint32_t child : children) {
      whole.start = std::min(whole.start, nodes_[child].start);
      whole.end = std::max(whole.end, nodes_[child].end);
    }
    for (const uint32_t child : children) {
      if (nodes_[child].start == SEVM_NONE) nodes_[child].start = nodes_[child].end = whole.start;
    }
  }

  /// Takes the top of the stack, from `base` up, as one node.
  uint32_t group(int kind, size_t base) {
    if (stack_.size() == base + 1) return stack_.pop_back();
    const uint32_t node = add({.kind = kind, .name = ""});
    adopt(node, base);
    span_children(node);
    return node;
  }

  Position skip_layout(Position from, Position limit) {
    if (from >= limit) return from;
    const auto [to, fresh] = skipped_.insert({from});
    if (fresh) to = parse_.skip_layout(from);
    return std::min(to, limit);
  }

  uint32_t node_for(const Child& child) {
    const mir::Rule& rule = (*parse_.module)[parse_.forest->symbols().rule(child.symbol)];
    const char* label = rule.label.c_str();
    if (rule.kind == mir::RuleKind::LabelOpen) {
      return add_marker(SEVM_FOREST_LABEL_START, label, skip_layout(child.start, end_));
    }
    if (rule.kind == mir::RuleKind::LabelClose) {
      return add_marker(SEVM_FOREST_LABEL_END, label, child.end);
    }
    const auto [node, fresh] = known_.insert({child.symbol, child.start, child.end});
    if (!fresh) return node;
    const bool is_label = rule.kind == mir::RuleKind::Label;
    node = add({.kind = is_label ? SEVM_FOREST_SEQUENCE : SEVM_FOREST_RULE,
                .name = is_label ? "" : rule.name.c_str(),
                .start = skip_layout(child.start, child.end),
                .end = child.end});
    if (is_label || child.kids != forest::kEmpty) {
      unexpanded_.push_back({node, child.kids, is_label ? label : nullptr});
    }
    return node;
  }

  void expand(uint32_t node, forest::Ref kids, const char* label = nullptr) {
    end_ = nodes_[node].end;
    sequences_.load(kids);
    nodes_[node].endless = sequences_.repeated() ? 1 : 0;
    states_.clear();
    states_.resize(sequences_.whole().to + 1);
    if (label != nullptr) {
      stack_.push_back(add_marker(SEVM_FOREST_LABEL_START, label, nodes_[node].start));
    }
    for (const Part part : sequences_.parts()) stack_.push_back(node_for(part));
    if (label != nullptr) stack_.push_back(add_marker(SEVM_FOREST_LABEL_END, label, end_));
    adopt(node, 0);
  }

  uint32_t node_for(Part part) {
    for (uint32_t state = part.from + 1; state <= part.to; ++state) {
      for (const Arc& arc : sequences_.arcs_into(state)) ++states_[arc.from].arcs_out;
    }
    for (uint32_t state = part.from + 1; state <= part.to; ++state) {
      const std::span<const Arc> arcs = sequences_.arcs_into(state);
      if (arcs.size() == 1 && states_[state].arcs_out == 1) continue;
      const size_t base = stack_.size();
      for (const Arc& arc : arcs) stack_.push_back(node_for(arc, part));
      states_[state].node = group(SEVM_FOREST_CHOICE, base);
    }
    return states_[part.to].node;
  }

  /// The paths from the start of `part` that end with `last`.
  uint32_t node_for(const Arc& last, Part part) {
    const size_t base = stack_.size();
    for (const Arc* arc = &last;; arc = sequences_.arcs_into(arc->from).data()) {
      if (arc->child.symbol.valid()) stack_.push_back(node_for(arc->child));
      if (arc->from == part.from) break;
      if (states_[arc->from].node == SEVM_NONE) continue;
      stack_.push_back(states_[arc->from].node);
      break;
    }
    std::reverse(stack_.begin() + base, stack_.end());
    return group(SEVM_FOREST_SEQUENCE, base);
  }

  const forest::Parse& parse_;
  Budget& budget_;
  forest::Canonical canonical_;
  forest::Sequences sequences_;
  Position end_ = 0;  ///< Of the node being expanded.
  KeyMap<3> known_;
  KeyMap<1> skipped_;
  Buffer<Unexpanded> unexpanded_;
  Buffer<State> states_;
  Buffer<uint32_t> stack_;
  Buffer<uint32_t> first_children_;
  Buffer<sevm_forest_node> nodes_{budget_};
  Buffer<uint32_t> children_{budget_};
};

}  // namespace

void build_graph(const forest::Parse& parse, sevm_forest& graph) {
  GraphBuilder(parse, graph.nodes.budget()).build(graph);
}

}  // namespace sevm::api

sevm_status sevm_parser_forest(sevm_parser* parser, const sevm_forest** forest) {
  return sevm::api::read_into(parser, forest, [&](const sevm::forest::Parse& parse) {
    if (parser->forest.nodes.empty()) sevm::api::build_graph(parse, parser->forest);
    return &parser->forest;
  });
}

uint32_t sevm_forest_size(const sevm_forest* forest) {
  return forest != nullptr ? static_cast<uint32_t>(forest->nodes.size()) : 0;
}

const sevm_forest_node* sevm_forest_get(const sevm_forest* forest, uint32_t index) {
  return index < sevm_forest_size(forest) ? &forest->nodes[index] : nullptr;
}
