// One terminal of lookahead, for one grammar version: FIRST and FOLLOW sets over slots.
//
// Where a grammar comes into force nothing is known, since it has other rules and its terminals
// compete differently; such a set holds Program::kAny. Conditions are taken to hold.
#pragma once

#include <span>
#include <vector>

#include "opt/nullable.h"
#include "opt/terminal_sets.h"

namespace sevm::opt {

/// The terminals that match at one place. Values that are no terminal's are ignored.
using Matched = std::span<const uint32_t>;

enum class Verdict : uint8_t { No, Unknown, Yes };

class Lookahead {
 public:
  Lookahead(const Program& program, Version version, TerminalSets& sets, Budget& budget);

  /// What a task at `slot` can match next, within its rule.
  SetId first(SlotId slot) const { return viable_[slot]; }
  /// The same, with what can follow the rule if the task can reach its end.
  SetId viable(SlotId slot) const { return viable_[slots_ + slot]; }
  SetId follow(RuleId rule) const { return viable_[follow_of(rule)]; }
  /// What to scan for: viable(), and whatever decides a guard before the next terminal.
  SetId observed(SlotId slot) const {
    return (observed_.empty() ? viable_ : observed_)[slots_ + slot];
  }
  const Nullable& nullable() const { return nullable_; }

  bool allows(SetId set, Matched matched) const;

  /// Whether the predicate of a Guard holds, as far as the next terminal shows. `matched` comes
  /// from a scan for observed(guard).
  Verdict decide(const Program& program, const Slot& guard, Matched matched) const;

 private:
  class Decision;

  // The nodes of the graph that sets flow along.
  uint32_t first_of(MatchId match) const { return 2 * slots_ + match; }
  uint32_t follow_of(MatchId match) const { return 2 * slots_ + matches_ + match; }
  uint32_t follow_of(RuleId rule) const { return 2 * (slots_ + matches_) + rule; }

  Version version_;
  const TerminalSets& sets_;
  uint32_t slots_;
  uint32_t matches_;
  Nullable nullable_;
  std::vector<SetId> viable_;
  std::vector<SetId> observed_;  // Empty without guards.
};

}  // namespace sevm::opt
