// The MIR as the engines run it: one graph of *slots* for the whole grammar.
//
// A slot is one step of one rule. Jumps are gone, a call and its match are one slot, and so are
// the characters of a literal. Each terminal has a number, and is itself a small lexical graph,
// from which the scanner builds its automata. A Program is immutable; an extension gets a longer
// copy, in which every id of the original keeps its meaning.
#pragma once

#include <map>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "mir/mir.h"
#include "support/budget.h"

namespace sevm::opt {

using mir::RuleId;
using SlotId = Id<struct SlotTag>;
using TerminalId = Id<struct TerminalTag>;
using MatchId = Id<struct MatchTag>;  ///< A rule with a minimum precedence: the paper's <M, P>.

enum class SlotKind : uint8_t {
  Stop,
  Fork,      ///< To each of its targets.
  Text,      ///< In lexical rules: matches `pattern()`.
  Terminal,  ///< In other rules: skips layout and matches `terminal()`.
  Call,      ///< Calls `match()`, with the operands of `instr` as arguments.
  Reduce,
  Accept,
  // The rest depend on the task's frame or on more than the next terminal: see Evaluator.
  Compute,    ///< A statement or a branch on values. Without `instr`, it only drops dead values.
  Guard,      ///< To `next` if the predicate `match()` holds, and else to `other`.
  Echo,       ///< Matches text that depends on a value: a capture again, or a counted run.
  TokenCall,  ///< Matches the token `match()`, which has arguments.
};

struct Slot {
  SlotKind kind = SlotKind::Stop;
  bool leaf = false;     ///< A Terminal that yields a node.
  bool member = false;   ///< In a token called through an abstract rule, whose Reduce is its leaf.
  bool ordered = false;  ///< The Fork of a CtlChoose: to its first arm, and to a Guard.
  bool join = false;     ///< More than one edge leads to it, its rule's entry counted.
  bool commit = false;   ///< The Fork of a StmtCommit, with one target.
  RuleId rule;           ///< Not valid in the goal, and in a literal's or a class's own graph.
  SlotId next{0};
  SlotId other{0};
  uint32_t operand = 0;
  uint32_t count = 0;  ///< Of a Fork's targets.
  uint32_t live = 0;   ///< See Program::live_values.
  const mir::Instr* instr = nullptr;

  TerminalId terminal() const { return TerminalId(operand); }
  MatchId match() const { return MatchId(operand); }
  /// For the StmtCurrPos that begins a difference, its Guard; otherwise the Stop slot.
  SlotId span_guard() const { return SlotId(is(mir::Op::StmtCurrPos) ? operand : 0); }
  bool is_dynamic() const { return kind >= SlotKind::Compute; }
  bool is(mir::Op op) const { return instr != nullptr && instr->op == op; }
  bool has_arguments() const { return kind == SlotKind::Call && instr && !instr->operands.empty(); }
  bool changes_grammar() const {
    return is(mir::Op::StmtWith) || is(mir::Op::StmtWithText) || is(mir::Op::StmtWithout) ||
           is(mir::Op::StmtSetGrammar);
  }
};

/// A literal or, if `text` is empty, one character of a class.
struct Pattern {
  std::string text;
  bool ignore_case = false;
  CharSet characters;

  /// `byte` as it is compared with `text`, which is in lower case if case is ignored.
  char fold(char byte) const {
    return ignore_case && byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
  }
  size_t footprint() const {
    return sizeof(Pattern) + text.size() + characters.ranges().size() * sizeof(CharSet::Range);
  }
  static Pattern of(const mir::Instr& instr);
  auto operator<=>(const Pattern&) const = default;
};

struct Terminal {
  enum class Kind : uint8_t { End, Any, Layout, Literal, Class, Token };
  Kind kind = Kind::End;
  SlotId entry{0};  ///< Of its lexical graph.
  RuleId token;
  bool in_base = false;                         ///< A literal that is written in the base grammar,
  std::vector<mir::ExtensionId> in_extensions;  ///< and where else.
};

/// One entry <M, P, R> of the match table.
struct Member {
  RuleId rule;
  uint32_t precedence = 0;
};

class Program {
 public:
  static constexpr uint32_t kMaxRules = 1 << 24;
  static constexpr SlotId kStop{0};
  static constexpr TerminalId kEnd{0};  ///< The end of the input.
  static constexpr TerminalId kAny{1};  ///< In a lookahead set: anything at all may come next.
  static constexpr TerminalId kLayout{2};

  /// `module` has a start rule.
  Program(mir::Module module, Budget& budget);
  /// `module` is the module of `base` with more rules.
  Program(Program base, mir::Module module, Budget& budget);

  const mir::Module& module() const { return module_; }
  RuleId start() const { return module_.start; }
  /// Calls the start rule, matches the end of the input, and accepts.
  SlotId goal() const { return goal_; }

  size_t slot_count() const { return slots_.size(); }
  const Slot& operator[](SlotId slot) const { return slots_[slot]; }
  std::span<const SlotId> targets(const Slot& fork) const {
    return {fork_targets_.data() + fork.operand, fork.count};
  }
  /// Where a call from a rule enters `rule`, and where its own blocks start. They differ for a
  /// token, which a rule matches as a terminal.
  SlotId entry(RuleId rule) const { return rules_[rule].entry; }
  SlotId body(RuleId rule) const { return rules_[rule].body; }
  /// Where a Call slot enters one of its callees.
  SlotId entry_from(const Slot& call, RuleId callee) const {
    return is_lexical(call) ? body(callee) : entry(callee);
  }
  bool is_lexical(const Slot& slot) const {
    return slot.rule.valid() && !slot.member && module_[slot.rule].lexical;
  }

  size_t terminal_count() const { return terminals_.size(); }
  const Terminal& operator[](TerminalId terminal) const { return terminals_[terminal]; }
  const Pattern& pattern(const Slot& text) const { return patterns_[text.operand]; }
  const Pattern& pattern(TerminalId terminal) const {
    return pattern(slots_[terminals_[terminal].entry]);
  }

  size_t match_count() const { return matches_.size(); }
  const mir::Callee& operator[](MatchId match) const { return matches_[match]; }
  /// The whole match table for `rule`, whatever is in force. A concrete rule matches itself.
  std::span<const Member> members(RuleId rule) const { return rules_[rule].members; }

  /// The values of its rule that a task still needs on reaching `slot`, in order.
  std::span<const mir::ValueId> live_values(const Slot& slot) const { return live_[slot.live]; }
  /// About what a copy takes, in bytes. It shares the rules of its module.
  size_t footprint() const;

  /// Whether any task can hold a value or leave the base grammar.
  bool uses_frames() const { return uses_frames_; }
  bool changes_grammar() const { return changes_grammar_; }

 private:
  friend class SlotBuilder;
  struct RuleInfo {
    SlotId entry{0};
    SlotId body{0};
    TerminalId terminal;
    std::vector<Member> members;
  };

  void add_rules(Budget& budget);
  void add_token(RuleId token);
  SlotId add(const Slot& slot);
  MatchId intern(const mir::Callee& callee);
  TerminalId intern(const Pattern& pattern, mir::ExtensionId written_in);

  mir::Module module_;
  SlotId goal_;
  std::vector<Slot> slots_;
  std::vector<SlotId> fork_targets_;
  std::vector<Pattern> patterns_;
  std::vector<Terminal> terminals_;
  std::vector<mir::Callee> matches_;
  std::vector<RuleInfo> rules_;
  std::vector<std::vector<mir::ValueId>> live_;
  std::map<Pattern, TerminalId> terminal_ids_;
  std::map<std::pair<uint32_t, uint32_t>, MatchId> match_ids_;
  bool uses_frames_ = false;
  bool changes_grammar_ = false;
};

/// Calls `visit` for each slot of the same rule that can come directly after `slot`.
template <class Visit>
void for_each_successor(const Program& program, const Slot& slot, const Visit& visit) {
  if (slot.kind == SlotKind::Fork) {
    for (const SlotId target : program.targets(slot)) visit(target);
  }
  if (slot.next != Program::kStop) visit(slot.next);
  if (slot.other != Program::kStop) visit(slot.other);
}

}  // namespace sevm::opt
