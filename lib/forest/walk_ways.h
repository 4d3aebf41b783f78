// The child sequences of the nodes that a walk is in, as a stack of small automata.
//
// Sequences and Readings hold one node at a time, and a walk is in many. So a node's sequences are
// written out when it is entered: one part after another, each deterministic from the left. A state
// is the index of its first way, and its ways are adjacent, the preferred one first.
#pragma once

#include "forest/picker.h"

namespace sevm::forest {

struct Way {
  Child child;  ///< If its symbol is not valid, the way takes no child.
  uint32_t to;  ///< The state after a node's last part is the top of the stack.
  bool last = true;
  bool ends_part = true;
  bool in_choice = false;
};

class Ways {
 public:
  explicit Ways(const Parse& parse);

  /// Pushes the automaton of `list`, which starts at the former size(). Returns false if the list
  /// is a plain chain of records, which has one way for each child.
  bool push(Ref list);
  void truncate(uint32_t size) { ways_.set_size(size); }

  uint32_t size() const { return static_cast<uint32_t>(ways_.size()); }
  const Way& operator[](uint32_t index) const { return ways_[index]; }

 private:
  void push_fixed(const Child& child) { ways_.push_back({child, size() + 1}); }
  void push_choice(Part part);

  const mir::Module& module_;
  Picker picker_;
  Sequences sequences_;
  Readings readings_;
  Buffer<Way> ways_;
  Buffer<Child> children_;
  Buffer<uint32_t> first_ways_;
};

}  // namespace sevm::forest
