// What can happen without consuming input, with every extension in force.
//
// The answers err towards "can": a test or a condition may go either way. `=x` consumes input if
// all that can be captured as `x` does.
#pragma once

#include <set>
#include <vector>

#include "mir/mir.h"
#include "support/budget.h"

namespace sevm::mir {

class Nullability {
 public:
  /// `module` must verify, and outlive this.
  Nullability(const Module& module, Budget& budget);

  bool is_nullable(const Callee& callee) const {
    return callee.min_precedence < facts_[callee.rule].nullable_below;
  }
  /// Whether a task can reach the block at its origin.
  bool at_origin(RuleId rule, BlockId block) const { return facts_[rule].at_origin[block]; }
  /// Whether a position that the rule holds can be its origin.
  bool can_be_origin(RuleId rule, const Operand& position) const;

 private:
  struct Site {
    RuleId rule;
    BlockId block;
  };
  /// An instruction that sets a value or, without one, the block whose parameter it is.
  struct Definition {
    BlockId block;  ///< Not valid for a parameter of the rule.
    const Instr* instr = nullptr;
  };
  struct Facts {
    uint32_t nullable_below = 0;  ///< Calls with a lower minimum are nullable.
    std::vector<bool> at_origin;
    std::vector<bool> repeats_nothing;  ///< The block's CtlMatchDyn can match the empty text.
    std::vector<Definition> definitions;
    std::vector<std::vector<BlockId>> predecessors;  ///< Only in a rule with values.
    std::vector<Site> waiting;                       ///< Callers that wait at their own origin.
    std::vector<Site> testers;                       ///< The blocks that test this predicate.
  };
  struct Span;

  void index(RuleId id);
  void reach(Site site);
  void spread();
  void admit(RuleId rule, uint32_t below);
  bool passes_empty(Site site) const;
  bool can_be_empty(Site match, std::set<Span>& solid) const;
  bool trace(const Span& span, std::vector<Span>& sources) const;
  bool has_empty_path(RuleId rule, BlockId from, BlockId to) const;
  const Instr& control(Site site) const { return module_[site.rule].blocks[site.block].control; }

  const Module& module_;
  Budget& budget_;
  std::vector<Facts> facts_;
  std::vector<Site> back_references_;
  std::vector<Site> work_;
};

}  // namespace sevm::mir
