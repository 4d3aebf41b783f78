// What backtracking needs to know of the slots that the start rule reaches.
//
// A *region* is the body of a rule, or the first arm of an ordered choice up to its commit. Code is
// *tentative* if it runs inside such an arm or a predicate: there it matters whether any match
// exists, even one that the rest of the parse cannot use.
#pragma once

#include <vector>

#include "runtime/session.h"
#include "support/digraph.h"

namespace sevm::peg {

using opt::MatchId;
using opt::RuleId;
using opt::SetId;
using opt::SlotId;

/// Throws runtime::CannotRun.
[[noreturn]] void decline(const Place& place, const std::string& what, std::string help = {});

class Shape {
 public:
  /// Declines a change of grammar, left recursion, and a loop that need not consume input.
  explicit Shape(runtime::Session& session);

  /// What the start rule reaches. The predicates of ordered choices are not among it.
  const std::vector<SlotId>& slots() const { return slots_; }
  const std::vector<MatchId>& matches() const { return matches_; }
  std::vector<RuleId> members(MatchId match) const;

  /// The ordered Fork whose first arm holds `slot`; not valid outside any.
  SlotId choice_around(SlotId slot) const { return around_[slot]; }
  /// Every cycle of slots holds one of these.
  bool is_loop_head(SlotId slot) const { return loop_head_[slot]; }
  bool is_tentative(SlotId slot) const;
  bool is_tentative(MatchId match) const { return tentative_[rules_ + match]; }

  /// Whether `slot` may reach the end of a region before any terminal.
  bool leaves(SlotId slot) const { return leaves_[slot]; }
  /// Whether it may so reach the end of a first arm or a predicate, through its callers too;
  bool escapes(SlotId slot) const { return escapes_[slot]; }
  /// and whether a lookahead or a condition may stand on that way.
  bool escapes_on_condition(SlotId slot) const { return conditional_[slot]; }

  /// Unlike opt::Lookahead's, these hold inside predicates as well.
  SetId follow(RuleId rule) const {
    return rule.valid() ? follow_[rule] : opt::TerminalSets::kEmpty;
  }
  SetId follow(MatchId match) const { return follow_[rules_ + match]; }

 private:
  void walk(SlotId entry);
  void visit(SlotId id);
  void check_nesting(SlotId id, SlotId around) const;
  void check_progress() const;
  void find_tentative();
  void find_exits();
  void find_follow();
  Digraph::Edges empty_steps(const opt::Nullable& nullable) const;
  void add_calls(Digraph::Edges& edges, bool predicates) const;
  Place place_of(SlotId id) const;

  runtime::Session& session_;
  const opt::Program& program_;
  const opt::Lookahead& lookahead_;
  uint32_t rules_;
  uint32_t slot_count_;
  std::vector<SlotId> slots_;
  std::vector<MatchId> matches_;
  std::vector<bool> reached_;  // Slots, then matches.
  std::vector<SlotId> around_;
  std::vector<bool> loop_head_;
  std::vector<bool> tentative_;  // Rules, then matches; so is `follow_`.
  std::vector<SetId> follow_;
  std::vector<bool> leaves_;
  std::vector<bool> escapes_;
  std::vector<bool> conditional_;
};

/// Whether `slot` runs a predicate of its own. The Guard of an ordered choice does not: to get
/// there, the first arm has failed already.
inline bool is_lookahead(const opt::Slot& slot) {
  return slot.kind == opt::SlotKind::Guard && !slot.is(mir::Op::CtlChoose);
}

/// Names an ordered choice. The two Forks of an `A++` share it, as they share their commit.
inline RuleId predicate_of(const opt::Slot& choice) { return choice.instr->callees[0].rule; }

}  // namespace sevm::peg
