// The child sequences of one node, as a small acyclic graph, split into independent parts.
//
// The graph is the minimal automaton that is deterministic from the last child back, so it does not
// depend on how an engine laid the forest out. Each path from state 0 to the last state is one
// sequence, and no two paths are the same sequence. A state that every path goes through ends one
// part and begins the next: a block of a thousand statements, each ambiguous by itself, has a
// thousand choices between two alternatives. Readings enumerates the alternatives of a part.
#pragma once

#include <optional>
#include <span>

#include "forest/canonical.h"

namespace sevm::forest {

/// Leads to a state from an earlier one. If the child's symbol is not valid, it takes no child.
struct Arc {
  Child child;
  uint32_t from;
};

/// The paths between two states.
struct Part {
  uint32_t from;
  uint32_t to;
};

class Sequences {
 public:
  explicit Sequences(Canonical& canonical, Budget& budget);

  /// Takes on the sequences of a list, such as the kids of a node, in place of those it had.
  void load(Ref list);

  Part whole() const { return {0, static_cast<uint32_t>(arc_ends_.size() - 1)}; }
  /// A sequence is one alternative of each part, in order.
  std::span<const Part> parts() const { return parts_; }
  /// The one child of a part that is not a choice; null for a choice.
  const Child* fixed(Part part) const;
  /// An empty node that can be repeated without end, if there is one. The graph then has only
  /// some of the sequences, and at least one.
  const std::optional<Child>& repeated() const { return repeated_; }

  /// `state` is not 0.
  std::span<const Arc> arcs_into(uint32_t state) const {
    return arcs_.slice(arc_ends_[state - 1], arc_ends_[state] - arc_ends_[state - 1]);
  }
  Canonical& canonical() const { return canonical_; }

 private:
  struct Frame {
    Ref list;
    uint32_t first;  ///< Its expansion runs from here to the end of `open_`.
    uint32_t next;
  };

  void enter(Ref list);
  void leave();
  uint32_t add_state(size_t first_arc);
  void split();

  Canonical& canonical_;
  Buffer<Arc> arcs_;
  Buffer<uint32_t> arc_ends_;
  Buffer<Part> parts_;
  std::optional<Child> repeated_;

  KeyMap<1> state_of_list_;
  Interner<uint32_t> signatures_;
  Buffer<uint32_t> signature_;
  Buffer<Frame> frames_;
  Buffer<Last> open_;
};

}  // namespace sevm::forest
