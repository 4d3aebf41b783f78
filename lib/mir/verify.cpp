// Each check relies on those before it, so the first fault ends the checking of its rule.
#include "mir/verify.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>
#include <unordered_set>
#include <utility>

#include "grammar/limits.h"
#include "grammar/reporter.h"
#include "mir/flow.h"
#include "mir/footprint.h"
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

void expect_few(size_t values) {
  if (values <= kMaxLiveValues) return;
  throw Fault{fmt::format("more than {} values are held at once", kMaxLiveValues)};
}

/// Stacks of what is open on a path. They are interned, so equal stacks have equal numbers.
class Regions {
 public:
  enum class Kind : uint8_t { None, Choice, Label, Grammar };
  struct Top {
    Kind kind = Kind::None;
    uint32_t id = 0;  ///< The predicate, the LabelOpen rule, or the value that saves the grammar.
    uint32_t below = kEmpty;
  };
  static constexpr uint32_t kEmpty = 0;

  const Top& operator[](uint32_t stack) const { return tops_[stack]; }

  uint32_t push(uint32_t stack, Kind kind, uint32_t id) {
    const auto [found, fresh] = numbers_.try_emplace({stack, kind, id}, tops_.size());
    if (fresh) tops_.push_back({kind, id, stack});
    return found->second;
  }

  /// Fails unless the innermost region is of the `kind` that `closer` ends.
  void expect_innermost(uint32_t stack, Kind kind, std::string_view closer) const {
    constexpr std::string_view kNames[] = {"", "CtlChoose", "label", "grammar change"};
    const Kind open = tops_[stack].kind;
    if (open == kind) return;
    throw Fault{open == Kind::None
                    ? fmt::format("{} has no open {}", closer, kNames[static_cast<size_t>(kind)])
                    : fmt::format("a {} is open at {}", kNames[static_cast<size_t>(open)], closer)};
  }

 private:
  std::vector<Top> tops_ = {{}};
  std::map<std::tuple<uint32_t, Kind, uint32_t>, uint32_t> numbers_;
};

class RuleVerifier {
 public:
  RuleVerifier(const Module& module, RuleId id, Budget& budget)
      : module_(module), id_(id), rule_(module[id]), charge_(budget), place_(rule_.place) {}

  void verify(grammar::Reporter& reporter) {
    try {
      charge_.add((rule_.blocks.size() + rule_.values.size()) * 2 * kBytesPerTreeNode);
      check_heading();
      for (const auto check : {&RuleVerifier::check_block, &RuleVerifier::check_definitions,
                               &RuleVerifier::check_uses}) {
        for (size_t block = 0; block < rule_.blocks.size(); ++block)
          (this->*check)(visit(BlockId(block)));
      }
      if (rule_.blocks.empty()) return;
      check_joined();
      check_liveness();
      check_regions();
    } catch (const Fault& fault) {
      const std::string block = block_.valid() ? fmt::format(", block #{}", block_.value) : "";
      reporter.error(place_, fmt::format("in `{}`{}: {}", rule_.name, block, fault.message));
    }
  }

 private:
  const Block& visit(BlockId block) {
    charge_.budget().tick(1 + std::ssize(rule_.blocks[block].statements));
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
    expect(!rule_.competes || module_.longest_match, "a token competes without `longest_match`");
    expect(kind != RuleKind::Layout || !rule_.extension.valid(), "the layout is in an extension");
    expect(kind < RuleKind::LabelOpen ||
               (rule_.blocks.size() == 1 && rule_.blocks[0].statements.size() == 1 &&
                rule_.blocks[0].statements[0].op == Op::StmtReduce),
           "a rule that opens or closes a label only reduces");
    expect_few(rule_.parameter_count);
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
    set_by_.resize(rule_.values.size());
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
    expect_few(block.parameters.size());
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
      expect(rule_.kind != RuleKind::Predicate || rule.kind < RuleKind::Label,
             "a predicate yields no node, and so calls no label");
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
    const auto define = [&](ValueId value, Op op) {
      expect(value < rule_.values.size(), "no such value");
      expect(value >= rule_.parameter_count && !set_by_[value], "a value is set twice");
      set_by_[value] = op;
    };
    for (const ValueId parameter : block.parameters) define(parameter, Op::CtlBr);
    std::unordered_set<uint32_t> read;
    for (const Instr& statement : block.statements) {
      for (const Operand& operand : statement.operands) read.insert(operand.value);
      if (!statement.result.valid()) continue;
      define(statement.result, statement.op);
      if (read.contains(statement.result)) fail_unset(statement.result);
    }
  }

  /// Engines number grammar versions as they meet them, so no result may depend on the number.
  void check_uses(const Block& block) {
    for_each_instr(block, [&](const Instr& instr) {
      place_ = instr.place;
      for (const Operand& operand : instr.operands) {
        expect(comes_from(operand, Op::StmtCurrGrammar) == (instr.op == Op::StmtSetGrammar),
               "StmtSetGrammar, and nothing else, reads the value of a StmtCurrGrammar");
      }
      expect(instr.op != Op::CtlLookSpan || comes_from(instr.operands[0], Op::StmtCurrPos),
             "the span of a CtlLookSpan starts at a StmtCurrPos");
    });
  }

  bool comes_from(const Operand& operand, Op op) const {
    return operand.value.valid() && set_by_[operand.value] == op;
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
  void check_liveness() {
    const std::vector<std::vector<ValueId>> live = live_in(rule_, charge_, kMaxLiveValues);
    for (size_t id = 0; id < rule_.blocks.size(); ++id) {
      const Block& block = visit(BlockId(id));
      expect_few(live[id].size());
      if (rule_.values.size() > kMaxLiveValues) check_held_within(block, live);
    }
    visit(BlockId(0));
    if (!live[0].empty() && live[0].back() >= rule_.parameter_count) fail_unset(live[0].back());
  }

  void check_held_within(const Block& block, const std::vector<std::vector<ValueId>>& live) const {
    std::unordered_set<uint32_t> held;
    const auto step_back = [&](const Instr& instr) {
      held.erase(instr.result);
      for (const Operand& operand : instr.operands) {
        if (operand.value.valid()) held.insert(operand.value);
      }
      expect_few(held.size());
    };
    for (const BlockId next : block.control.targets) {
      charge_.budget().tick(std::ssize(live[next]));
      held.insert(live[next].begin(), live[next].end());
    }
    step_back(block.control);
    std::for_each(block.statements.rbegin(), block.statements.rend(), step_back);
  }

  [[noreturn]] void fail_unset(ValueId value) const {
    throw Fault{fmt::format("%{} can be read before it is set", rule_.values[value])};
  }

  /// Choices, labels and grammar changes nest like brackets. The same are open on every way into a
  /// block, and none is at a reduction.
  void check_regions() {
    std::vector<std::optional<uint32_t>> open_at(rule_.blocks.size());
    open_at[0] = Regions::kEmpty;
    for (const BlockId id : reverse_postorder(rule_)) {
      const Block& block = visit(id);
      uint32_t open = open_at[id].value_or(Regions::kEmpty);
      ValueId saved;
      for (const Instr& statement : block.statements) open = open_after(statement, open, saved);
      const Instr& control = visit(id).control;
      for (size_t i = 0; i < control.targets.size(); ++i) {
        const BlockId target = control.targets[i];
        if (only_stops(rule_.blocks[target])) continue;
        const uint32_t passed =
            control.op == Op::CtlChoose && i == 0
                ? regions_.push(open, Regions::Kind::Choice, control.callees[0].rule)
                : open;
        expect(open_at[target].value_or(passed) == passed,
               "paths with different labels, grammar changes or open choices meet");
        open_at[target] = passed;
      }
    }
  }

  /// `saved` is the value of this block, if any, that holds the grammar in force.
  uint32_t open_after(const Instr& statement, uint32_t open, ValueId& saved) {
    using enum Regions::Kind;
    place_ = statement.place;
    const Op op = statement.op;
    const Regions::Top top = regions_[open];
    const Rule* callee = op == Op::StmtCallRuleDyn ? &module_[statement.callees[0].rule] : nullptr;
    if (op == Op::StmtCurrGrammar) {
      saved = statement.result;
    } else if (op == Op::StmtReduce) {
      regions_.expect_innermost(open, None, name_of(op));
    } else if (op == Op::StmtCommit) {
      regions_.expect_innermost(open, Choice, name_of(op));
      return top.below;
    } else if (op == Op::StmtSetGrammar) {
      regions_.expect_innermost(open, Grammar, name_of(op));
      expect(statement.operands[0].value == top.id, "this is not what the last change saved");
      saved = {};
      return top.below;
    } else if (changes_grammar(op)) {
      expect(saved.valid(), "a grammar change follows a StmtCurrGrammar of its own in its block");
      return regions_.push(open, Grammar, std::exchange(saved, {}));
    } else if (callee != nullptr && callee->kind == RuleKind::LabelOpen) {
      return regions_.push(open, Label, statement.callees[0].rule);
    } else if (callee != nullptr && callee->kind == RuleKind::LabelClose) {
      regions_.expect_innermost(open, Label, "the call of a `label_close`");
      expect(module_[RuleId(top.id)].label == callee->label, "another label is open here");
      return top.below;
    }
    return open;
  }

  const Module& module_;
  RuleId id_;
  const Rule& rule_;
  Charge charge_;
  BlockId block_;                          // What is being checked,
  Place place_;                            // and where it came from.
  std::vector<std::optional<Op>> set_by_;  // CtlBr for the parameter of a block.
  Regions regions_;
};

}  // namespace

Diagnostics verify(const Module& module, Budget& budget) {
  Diagnostics diagnostics;
  grammar::Reporter reporter(diagnostics);
  const size_t count = module.rules.size();
  const auto place_of = [&](RuleId id) { return id < count ? module[id].place : Place(); };
  if (const RuleId start = module.start;
      start.valid() &&
      (start >= count || !is_named(module[start]) || module[start].parameter_count != 0)) {
    reporter.error(place_of(start), "the start rule is not a declared rule without parameters");
  }
  if (module.layout.valid() &&
      (module.layout >= count || module[module.layout].kind != RuleKind::Layout)) {
    reporter.error(place_of(module.layout), "the module's layout is not a layout rule");
  }
  std::unordered_set<std::string_view> names;
  for (size_t id = 0; id < count; ++id) {
    const Rule& rule = *module.rules[id];
    if (!names.insert(rule.name).second) {
      reporter.error(rule.place, fmt::format("two rules are named `{}`", rule.name));
    }
    RuleVerifier(module, RuleId(id), budget).verify(reporter);
  }
  return diagnostics;
}

}  // namespace sevm::mir
