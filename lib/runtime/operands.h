// Finds the slots that come right after the left operand of a member of an abstract rule. A task
// at one shows only that the operand might have gone on, so a rejection says little about it.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "opt/closure.h"

namespace sevm::runtime {

class LeftOperands {
 public:
  LeftOperands(const opt::Program& program, Budget& budget) : program_(program), closure_(budget) {}

  /// The abstract rule that the operand before `slot` calls; not valid if there is no such operand.
  mir::RuleId before(opt::SlotId slot);

 private:
  void explore(mir::RuleId member);

  const opt::Program& program_;
  opt::Closure closure_;
  std::unordered_set<uint32_t> explored_;
  std::unordered_map<uint32_t, mir::RuleId> before_;  // By item.
};

}  // namespace sevm::runtime
