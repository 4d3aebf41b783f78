// Which slots can reach the end of their rule with nothing in between. Conditions are taken to
// hold, so the answer may be a false yes and never a false no.
#pragma once

#include <vector>

#include "opt/version.h"

namespace sevm::opt {

class Nullable {
 public:
  /// A token may match the empty text, so the two are not the same.
  enum class Without { Terminals, Input };

  Nullable(const Program& program, const Version& version, Without without);

  bool operator()(SlotId slot) const { return marked_[slot]; }
  bool operator()(MatchId match) const { return marked_[slots_ + match]; }
  /// Whether a task can get from `slot` to the next one in the same way.
  bool passes(SlotId slot) const { return passes_[slot]; }

 private:
  size_t slots_;
  std::vector<bool> marked_;  // Slots, then matches.
  std::vector<bool> passes_;
};

}  // namespace sevm::opt
