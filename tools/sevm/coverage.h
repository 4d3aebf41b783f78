// Which rules the examples use. A rule is covered once a forest has a node of it, in any reading.
#pragma once

#include <vector>

#include "forest/forest.h"
#include "mir/mir.h"

namespace sevm::cli {

class Coverage {
 public:
  explicit Coverage(const mir::Module& module);

  /// The rules and tokens that an example could be asked to cover, in order of declaration. Those
  /// used only by tokens, layout, predicates or the longest match leave no node, and are not here.
  const std::vector<mir::RuleId>& measured() const { return measured_; }
  bool covers(mir::RuleId rule) const { return covered_[rule]; }

  /// May throw LimitReached.
  void add(const forest::Forest& forest);

 private:
  std::vector<mir::RuleId> measured_;
  std::vector<bool> covered_;
};

}  // namespace sevm::cli
