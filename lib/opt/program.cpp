#include "opt/program.h"

#include <algorithm>

#include "mir/footprint.h"
#include "opt/slot_builder.h"

namespace sevm::opt {

Pattern Pattern::of(const mir::Instr& instr) {
  if (!instr.classes.empty()) return {.characters = instr.classes[0]};
  Pattern pattern{instr.text, instr.ignore_case};
  for (char& byte : pattern.text) byte = pattern.fold(byte);
  pattern.ignore_case &=
      std::ranges::any_of(pattern.text, [](char byte) { return byte >= 'a' && byte <= 'z'; });
  return pattern;
}

Program::Program(mir::Module module, Budget& budget)
    : module_(std::move(module)), slots_(1), live_(1) {
  for (auto kind : {Terminal::Kind::End, Terminal::Kind::Any, Terminal::Kind::Layout}) {
    terminals_.push_back({.kind = kind});
  }
  add_rules(budget);
  if (module_.layout.valid()) terminals_[kLayout].entry = body(module_.layout);
  const SlotId accept = add({.kind = SlotKind::Accept});
  const SlotId end = add({.kind = SlotKind::Terminal, .next = accept, .operand = kEnd});
  goal_ = add({.kind = SlotKind::Call, .next = end, .operand = intern(mir::Callee{start(), 0})});
}

Program::Program(Program base, mir::Module module, Budget& budget) : Program(std::move(base)) {
  module_ = std::move(module);
  add_rules(budget);
}

void Program::add_rules(Budget& budget) {
  if (module_.rules.size() > kMaxRules) {
    throw LimitReached(LimitReached::Kind::Size, "the grammar has more than 2^24 rules");
  }
  const size_t first = rules_.size();
  Charge charge(budget);
  charge.add((module_.rules.size() - first) * (sizeof(RuleInfo) + 2 * mir::kBytesPerTreeNode));
  rules_.resize(module_.rules.size());
  for (size_t index = first; index < rules_.size(); ++index) {
    const RuleId id(index);
    const mir::Rule& rule = module_[id];
    if (rule.kind != mir::RuleKind::Abstract) rules_[id].members.push_back({id, 0});
    for (const mir::Membership& membership : rule.part_of) {
      rules_[membership.abstract].members.push_back({id, membership.precedence});
    }
    if (rule.kind == mir::RuleKind::Token && rule.parameter_count == 0) add_token(id);
  }
  for (size_t index = first; index < rules_.size(); ++index) {
    const RuleId id(index);
    if (module_[id].kind == mir::RuleKind::Abstract) continue;
    RuleInfo& info = rules_[id];
    info.body = SlotBuilder(*this, id, charge).build();
    (info.terminal.valid() ? terminals_[info.terminal].entry : info.entry) = info.body;
  }
}

size_t Program::footprint() const {
  size_t bytes = slots_.size() * sizeof(Slot) + terminals_.size() * sizeof(Terminal) +
                 (rules_.size() + matches_.size()) * 2 * mir::kBytesPerTreeNode;
  for (const Pattern& pattern : patterns_) {
    bytes += 2 * pattern.footprint() + mir::kBytesPerTreeNode;
  }
  for (const auto& values : live_) bytes += sizeof(values) + values.size() * sizeof(mir::ValueId);
  return bytes;
}

void Program::add_token(RuleId token) {
  const TerminalId terminal(terminals_.size());
  terminals_.push_back({.kind = Terminal::Kind::Token, .token = token});
  const SlotId reduce = add({.kind = SlotKind::Reduce, .member = true, .rule = token});
  rules_[token].terminal = terminal;
  rules_[token].entry = add({.kind = SlotKind::Terminal,
                             .member = true,
                             .rule = token,
                             .next = reduce,
                             .operand = terminal});
}

SlotId Program::add(const Slot& slot) {
  slots_.push_back(slot);
  return SlotId(slots_.size() - 1);
}

MatchId Program::intern(const mir::Callee& callee) {
  const bool abstract = module_[callee.rule].kind == mir::RuleKind::Abstract;
  const uint32_t minimum = abstract ? callee.min_precedence : 0;
  const auto [found, fresh] = match_ids_.try_emplace({callee.rule, minimum}, matches_.size());
  if (fresh) matches_.push_back({callee.rule, minimum});
  return found->second;
}

TerminalId Program::intern(const Pattern& pattern, mir::ExtensionId written_in) {
  const auto [found, fresh] = terminal_ids_.try_emplace(pattern, terminals_.size());
  if (fresh) {
    const auto index = static_cast<uint32_t>(patterns_.size());
    patterns_.push_back(pattern);
    const SlotId reduce = add({.kind = SlotKind::Reduce});
    terminals_.push_back(
        {.kind = pattern.text.empty() ? Terminal::Kind::Class : Terminal::Kind::Literal,
         .entry = add({.kind = SlotKind::Text, .next = reduce, .operand = index})});
  }
  Terminal& terminal = terminals_[found->second];
  if (!written_in.valid()) {
    terminal.in_base = true;
  } else if (terminal.in_extensions.empty() || terminal.in_extensions.back() != written_in) {
    terminal.in_extensions.push_back(written_in);
  }
  return found->second;
}

}  // namespace sevm::opt
