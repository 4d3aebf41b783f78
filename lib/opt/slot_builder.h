// Turns the blocks of one rule into slots of a Program.
#pragma once

#include <vector>

#include "opt/program.h"
#include "support/charge.h"

namespace sevm::opt {

class SlotBuilder {
 public:
  /// What the program grows by is added to `charge`.
  SlotBuilder(Program& program, RuleId id, Charge& charge)
      : program_(program), id_(id), rule_(program.module()[id]), charge_(charge) {}

  /// Returns the rule's first slot.
  SlotId build();

 private:
  using Values = std::vector<mir::ValueId>;

  Values live_after(std::span<const mir::BlockId> targets) const;
  SlotId head(mir::BlockId block);
  void fill(mir::BlockId id);
  Slot control(const mir::Block& block);
  Slot matcher(const Pattern& pattern, mir::BlockId next);
  Slot call(const mir::Instr& call, mir::BlockId next);
  Slot choice(const mir::Instr& choose);
  Slot fork(const std::vector<SlotId>& targets);
  void set(SlotId id, Slot slot, const Values& live);
  void mark_joins(SlotId first, SlotId entry);
  void link_spans(SlotId first);
  void drop_dead_values(SlotId first);

  Program& program_;
  RuleId id_;
  const mir::Rule& rule_;
  Charge& charge_;
  std::vector<SlotId> heads_;  // Of each block that was reached.
  std::vector<mir::BlockId> unfilled_;
  std::vector<Values> live_in_;
};

}  // namespace sevm::opt
