// Each check relies on those before it, so the first fault ends the checking of its rule.
#include "mir/verify.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <unordered_set>

#include "grammar/limits.h"
#include "grammar/reporter.h"
#include "mir/flow.h"
#include "mir/liveness.h"
#include "mir/rule_table.h"
#include "support/utf8.h"

namespace sevm::mir {
namespace {

struct Fault {
  std::string message;
};

void expect(bool holds, std::string_view otherwise) {
  if (!holds) throw Fault{std::string(otherwise)};
}

bool has_callee(Op op) {
  return tests_predicate(op) || op == Op::StmtReduce || op == Op::StmtCallRuleDyn ||
         op == Op::StmtWithout || op == Op::CtlMatchSym;
}

bool is_terminal(Op op) {
  return op == Op::CtlMatchChar || op == Op::CtlMatchLiteral || op == Op::CtlMatchClass ||
         op == Op::CtlMatchRun || op == Op::CtlMatchDyn;
}

bool changes_grammar(Op op) {
  return op == Op::StmtSetGrammar || op == Op::StmtWith || op == Op::StmtWithText ||
         op == Op::StmtWithout;
}

size_t target_count(const Instr& instr) {
  if (!is_control(instr.op) || instr.op == Op::CtlStop) return 0;
  if (instr.op == Op::CtlFork) return std::max<size_t>(instr.targets.size(), 1);
  return instr.op == Op::CtlBr || instr.op == Op::CtlMatchSym ? 1 : 2;
}

class RuleVerifier {
 public:
  RuleVerifier(const Module& module, RuleId id)
      : module_(module), id_(id), rule_(module[id]), place_(rule_.place) {}

  void verify(grammar::Reporter& reporter) {
    try {
      check_heading();
      for (const auto check : {&RuleVerifier::check_block, &RuleVerifier::check_definitions}) {
        for (size_t block = 0; block < rule_.blocks.size(); ++block)
          (this->*check)(visit(BlockId(block)));
      }
      if (rule_.blocks.empty()) return;
      check_joined();
      check_dominance();
      check_commits();
    } catch (const Fault& fault) {
      const std::string block = block_.valid() ? fmt::format(", block #{}", block_.value) : "";
      reporter.error(place_, fmt::format("in `{}`{}: {}", rule_.name, block, fault.message));
    }
  }

 private:
  const Block& visit(BlockId block) {
    block_ = block;
    place_ = rule_.blocks[block].control.place;
    return rule_.blocks[block];
  }

  void check_heading() {
    const RuleKind kind = rule_.kind;
    expect(rule_.blocks.empty() == (kind == RuleKind::Abstract),
           "a rule has blocks unless it is abstract");
    expect(kind == RuleKind::Predicate ||
               rule_.lexical == (kind == RuleKind::Token || kind == RuleKind::Layout),
           "tokens and layout are lexical, and rules are not");
    expect((kind == RuleKind::Layout) == (id_ == module_.layout),
           "this is not the module's layout");
    expect(rule_.label.empty() == (kind < RuleKind::Label),
           "the label kinds, and only they, have a label");
    expect(!rule_.competes || kind == RuleKind::Token, "only a token competes");
    expect(!rule_.extension.valid() || rule_.extension < module_.extensions.size(),
           "no such extension");
    expect(rule_.parameter_count <= rule_.values.size(), "a parameter has no name");
    expect(rule_.parameter_count == 0 ||
               (may_be_member(rule_) && rule_.part_of.empty() && !rule_.competes) ||
               kind == RuleKind::Predicate,
           "this rule cannot have parameters");
    const std::unordered_set<std::string_view> names(rule_.values.begin(), rule_.values.end());
    expect(names.size() == rule_.values.size(), "two values have the same name");
    expect(rule_.blocks.empty() || rule_.blocks[0].parameters.empty(),
           "the entry block has parameters");
    check_memberships();
    defined_.resize(rule_.values.size());
  }

  static bool may_be_member(const Rule& rule) {
    return rule.kind == RuleKind::Rule || rule.kind == RuleKind::Token;
  }

  void check_memberships() const {
    std::unordered_set<uint32_t> seen;
    for (const auto [abstract, precedence] : rule_.part_of) {
      expect(may_be_member(rule_), "only a rule or a token is a member");
      expect(abstract < module_.rules.size() && module_[abstract].kind == RuleKind::Abstract,
             "it is a member of what is not an abstract rule");
      expect(precedence <= grammar::kMaxPrecedence, "its precedence is out of range");
      expect(seen.insert(abstract).second, "it is a member of one rule twice");
    }
  }

  void check_block(const Block& block) {
    const Instr& control = block.control;
    for_each_instr(block, [&](const Instr& instr) {
      place_ = instr.place;
      expect(is_control(instr.op) == (&instr == &control),
             "a block is statements, and then one control instruction");
      check_instr(instr);
    });
    for (const Instr& statement : block.statements) {
      const bool last = &statement == &block.statements.back();
      expect(statement.op != Op::StmtReduce || (last && control.op == Op::CtlStop),
             "StmtReduce is not followed by CtlStop");
      expect(statement.op != Op::StmtCallRuleDyn ||
                 (last && control.op == Op::CtlMatchSym && control.callees == statement.callees),
             "StmtCallRuleDyn is not followed by a CtlMatchSym of the same callee");
    }
    expect(control.op != Op::CtlMatchSym ||
               (!block.statements.empty() && block.statements.back().op == Op::StmtCallRuleDyn),
           "CtlMatchSym does not follow StmtCallRuleDyn");
    expect(!is_terminal(control.op) || only_stops(rule_.blocks[control.targets.back()]),
           "a failed match must lead to a block that only stops");
  }

  void check_instr(const Instr& instr) const {
    const Op op = instr.op;
    expect(instr.targets.size() == target_count(instr), "wrong number of targets");
    for (const BlockId target : instr.targets) {
      expect(target < rule_.blocks.size(), "no such block");
      expect(op == Op::CtlBr || rule_.blocks[target].parameters.empty(),
             "only CtlBr leads to a block with parameters");
    }
    expect(instr.callees.size() == (has_callee(op) ? 1 : 0), "wrong number of callees");
    if (has_callee(op)) check_callee(op, instr.callees[0]);
    expect(instr.operands.size() == operand_count(instr), "wrong number of operands");
    for (const Operand& operand : instr.operands) {
      expect(!operand.value.valid() || operand.value < rule_.values.size(), "no such value");
    }
    expect(instr.result.valid() == defines_value(op), "a result is missing, or has no place here");
    expect(
        op == Op::StmtWith ? instr.extension < module_.extensions.size() : !instr.extension.valid(),
        "no such extension");
    expect(!rule_.lexical || !changes_grammar(op), "the grammar changes in a lexical rule");
    expect((!instr.joined || op == Op::CtlMatchChar) &&
               (!instr.possessive || op == Op::CtlChoose) &&
               (!instr.ignore_case || op == Op::CtlMatchLiteral || op == Op::CtlLookBehind),
           "a flag has no place here");
    check_characters(instr);
  }

  void check_callee(Op op, const Callee& callee) const {
    expect(callee.rule < module_.rules.size(), "no such rule");
    const Rule& rule = module_[callee.rule];
    expect(callee.min_precedence <=
               (rule.kind == RuleKind::Abstract ? grammar::kMaxPrecedence + 1 : 0),
           "the minimum precedence is out of range");
    if (op == Op::StmtReduce) {
      expect(callee.rule == id_, "a rule reduces only itself");
    } else if (op == Op::StmtWithout) {
      expect(may_be_member(rule), "only a rule or a token can be removed");
    } else if (tests_predicate(op)) {
      expect(rule.kind == RuleKind::Predicate && rule.lexical == rule_.lexical,
             "a test takes a predicate that is lexical just if its rule is");
    } else {
      expect(rule.kind != RuleKind::Predicate && rule.kind != RuleKind::Layout,
             "a predicate or the layout is called");
      expect(!rule_.lexical || rule.kind == RuleKind::Token, "a lexical rule calls only tokens");
    }
  }

  size_t operand_count(const Instr& instr) const {
    switch (instr.op) {
      case Op::StmtCallRuleDyn:
      case Op::CtlLookAhead:
      case Op::CtlChoose:
        return module_[instr.callees[0].rule].parameter_count;
      case Op::CtlLookSpan:
        return size_t{1} + module_[instr.callees[0].rule].parameter_count;
      case Op::CtlBr:
        return rule_.blocks[instr.targets[0]].parameters.size();
      case Op::StmtSetGrammar:
      case Op::CtlMatchRun:
        return 1;
      case Op::StmtLen:
      case Op::StmtInt:
      case Op::StmtAdd:
      case Op::StmtSub:
      case Op::StmtMul:
      case Op::StmtWithText:
      case Op::CtlMatchDyn:
      case Op::CtlCompare:
        return 2;
      default:
        return 0;
    }
  }

  void check_characters(const Instr& instr) const {
    const bool behind = instr.op == Op::CtlLookBehind;
    const bool has_class = instr.op == Op::CtlMatchClass || instr.op == Op::CtlMatchRun ||
                           (behind && instr.text.empty());
    const bool has_text = behind || instr.op == Op::CtlMatchChar || instr.op == Op::CtlMatchLiteral;
    expect(instr.classes.size() == (has_class ? 1 : 0), "wrong number of classes");
    expect(behind || instr.text.empty() != has_text, "a text is missing, or has no place here");
    for (const CharSet& set : instr.classes) {
      expect(set.empty() || set.ranges().back().last <= (module_.bytes ? 0xFF : kLastCharacter),
             "the class goes beyond the last character");
    }
    size_t characters = 0;
    for (size_t at = 0; at < instr.text.size(); ++characters) {
      const size_t length = module_.bytes ? 1 : decode_utf8(instr.text, at).length;
      expect(length != 0, "the text is ill-formed UTF-8");
      at += length;
    }
    expect(instr.op != Op::CtlMatchChar || characters == 1, "CtlMatchChar matches one character");
  }

  void check_definitions(const Block& block) {
    const auto define = [&](ValueId value) {
      expect(value < rule_.values.size(), "no such value");
      expect(value >= rule_.parameter_count && !defined_[value], "a value is set twice");
      defined_[value] = true;
    };
    std::ranges::for_each(block.parameters, define);
    std::unordered_set<uint32_t> read;
    for (const Instr& statement : block.statements) {
      for (const Operand& operand : statement.operands) read.insert(operand.value);
      if (!statement.result.valid()) continue;
      define(statement.result);
      if (read.contains(statement.result)) fail_unset(statement.result);
    }
  }

  void check_joined() {
    const auto before = predecessors(rule_);
    for (size_t id = 0; id < rule_.blocks.size(); ++id) {
      const Block& block = visit(BlockId(id));
      expect(
          !block.control.joined || (id != 0 && block.statements.empty() && before[id].size() == 1 &&
                                    rule_.blocks[before[id][0]].control.op == Op::CtlMatchChar),
          "a joined CtlMatchChar does not directly follow one CtlMatchChar");
    }
  }

  /// A definition dominates its uses just if the value is not live on entry to the rule.
  void check_dominance() {
    visit(BlockId(0));
    const std::vector<std::vector<ValueId>> live = live_in(rule_);
    if (!live[0].empty() && live[0].back() >= rule_.parameter_count) fail_unset(live[0].back());
  }

  [[noreturn]] void fail_unset(ValueId value) const {
    throw Fault{fmt::format("%{} can be read before it is set", rule_.values[value])};
  }

  /// Every way into a block has as many choices open, and none is open at a reduction.
  void check_commits() {
    std::vector<std::optional<size_t>> open_at(rule_.blocks.size());
    open_at[0] = 0;
    for (const BlockId id : reverse_postorder(rule_)) {
      const Block& block = visit(id);
      size_t open = open_at[id].value_or(0);
      for (const Instr& statement : block.statements) {
        if (statement.op == Op::StmtCommit) expect(open-- != 0, "StmtCommit has no open CtlChoose");
        expect(statement.op != Op::StmtReduce || open == 0, "a CtlChoose is open at StmtReduce");
      }
      const std::vector<BlockId>& targets = block.control.targets;
      for (size_t i = 0; i < targets.size(); ++i) {
        if (only_stops(rule_.blocks[targets[i]])) continue;
        const size_t passed = open + (block.control.op == Op::CtlChoose && i == 0 ? 1 : 0);
        expect(open_at[targets[i]].value_or(passed) == passed,
               "paths with different numbers of open choices meet");
        open_at[targets[i]] = passed;
      }
    }
  }

  const Module& module_;
  RuleId id_;
  const Rule& rule_;
  BlockId block_;  // What is being checked,
  Place place_;    // and where it came from.
  std::vector<bool> defined_;
};

}  // namespace

Diagnostics verify(const Module& module) {
  Diagnostics diagnostics;
  grammar::Reporter reporter(diagnostics);
  const size_t count = module.rules.size();
  if (const RuleId start = module.start;
      start.valid() &&
      (start >= count || !is_named(module[start]) || module[start].parameter_count != 0)) {
    reporter.error({}, "the start rule is not a declared rule without parameters");
  }
  if (module.layout.valid() &&
      (module.layout >= count || module[module.layout].kind != RuleKind::Layout)) {
    reporter.error({}, "the module's layout is not a layout rule");
  }
  std::unordered_set<std::string_view> names;
  for (size_t id = 0; id < count; ++id) {
    const Rule& rule = *module.rules[id];
    if (!names.insert(rule.name).second) {
      reporter.error(rule.place, fmt::format("two rules are named `{}`", rule.name));
    }
    RuleVerifier(module, RuleId(id)).verify(reporter);
  }
  return diagnostics;
}

}  // namespace sevm::mir
