// Chooses one sequence of children for a node: the preferred one, or its first derivation.
//
// Most lists have no alternative, and are read straight from the forest.
#pragma once

#include "forest/parse.h"
#include "forest/readings.h"

namespace sevm::forest {

class Picker {
 public:
  explicit Picker(Budget& budget)
      : canonical_(budget), sequences_(canonical_, budget), readings_(budget) {}
  Picker(const Picker&) = delete;
  Picker& operator=(const Picker&) = delete;

  /// Starts on a parse, which must last as long as it is read.
  void reset(const Parse& parse);

  /// Pushes the preferred sequence of `list` on a stack, with its first child on top. Returns the
  /// number of independent choices that it took. Preferred children may lead round a cycle.
  uint32_t push_preferred(Ref list, Buffer<Child>& stack);
  /// The same for the first derivation, whose children, taken likewise, never do. Returns whether
  /// the forest had alternatives to it.
  bool push_first(Ref list, Buffer<Child>& stack) const;

  /// Reads the kids of the children pushed.
  Canonical& canonical() { return canonical_; }

 private:
  const mir::Module* module_ = nullptr;
  Canonical canonical_;
  Sequences sequences_;
  Readings readings_;
};

}  // namespace sevm::forest
