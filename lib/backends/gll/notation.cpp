#include "backends/gll/notation.h"

#include <fmt/format.h>

#include "runtime/expected.h"

namespace sevm::gll {
namespace {

std::string labels(std::span<const Arm> arms) {
  std::string text;
  for (const Arm& arm : arms) text += (text.empty() ? "" : " | ") + Notation::label(arm.slot);
  return text.empty() ? "fail" : text;
}

std::string rule_name(const opt::Program& program, mir::RuleId rule) {
  return rule.valid() ? program.module()[rule].name : "the goal";
}

/// The lines of each rule, and last those of the goal.
std::vector<std::string> sections(const runtime::Session& session, const Grammar& grammar) {
  const opt::Program& program = session.program();
  const Notation notation(session, grammar);
  std::vector<std::string> texts(program.module().rules.size() + 1);
  for (NonterminalId id(0); id < grammar.nonterminal_count(); ++id.value) {
    const Nonterminal& nonterminal = grammar[id];
    std::string& text = texts[program[nonterminal.match].rule];
    text += fmt::format("  {} ::= {}\n", notation.name(nonterminal.match),
                        labels(grammar.arms(nonterminal.alternates)));
    for (const Arm& loop : grammar.arms(nonterminal.loops)) {
      text +=
          fmt::format("    loop {} -> {}\n", notation.name(loop.after), Notation::label(loop.slot));
    }
  }
  for (SlotId id(1); id < grammar.slot_count(); ++id.value) {
    const Slot& slot = grammar[id];
    (slot.rule.valid() ? texts[slot.rule] : texts.back()) += fmt::format(
        "  {}: {}{}\n", Notation::label(id), slot.shared ? "shared " : "", notation.action(id));
  }
  return texts;
}

/// Whether descriptors run the body of `rule`, rather than the scanner or the oracle.
bool is_parsed(const mir::Rule& rule) {
  return !rule.lexical && rule.kind != mir::RuleKind::Predicate;
}

/// Lowers the rules that the base grammar does not reach, such as the members of an extension.
void lower_the_rest(const opt::Program& program, Grammar& grammar) {
  std::vector<bool> reached(program.module().rules.size());
  for (SlotId id(1); id < grammar.slot_count(); ++id.value) {
    if (grammar[id].rule.valid()) reached[grammar[id].rule] = true;
  }
  for (mir::RuleId rule(0); rule < reached.size(); ++rule.value) {
    if (reached[rule] || !is_parsed(program.module()[rule])) continue;
    grammar.lower(program.entry(rule), runtime::kBaseVersion);
  }
}

std::string_view why_no_slots(const mir::Rule& rule) {
  if (rule.lexical) return "  // The scanner matches it.\n";
  return is_parsed(rule) ? "  // Nothing calls it.\n" : "  // The oracle decides it.\n";
}

}  // namespace

std::string Notation::label(SlotId slot) {
  return slot == Grammar::kFail ? "fail" : fmt::format("L{}", slot.value);
}

std::string Notation::name(opt::MatchId match) const {
  return runtime::describe(session_.program(), match);
}

std::string Notation::action(SlotId id) const {
  const Slot& slot = grammar_[id];
  const opt::Slot& source = session_.program()[slot.source];
  switch (slot.kind) {
    case SlotKind::Terminal:
      return fmt::format("match {} -> {}", runtime::describe(session_.program(), source.terminal()),
                         label(slot.next));
    case SlotKind::Call:
      return fmt::format("call {} -> {}", name(source.match()), label(slot.next));
    case SlotKind::Alternation:
      return "alt " + labels(grammar_.arms(slot.choice()));
    case SlotKind::End:
      return "pop";
    case SlotKind::Accept:
      return "accept";
    case SlotKind::Dynamic: {
      const bool calls =
          source.kind == opt::SlotKind::Guard || source.kind == opt::SlotKind::TokenCall;
      return fmt::format("run {}{} -> {}{}",
                         source.instr == nullptr ? "drop" : mir::name_of(source.instr->op),
                         calls ? " " + name(source.match()) : "", label(slot.next),
                         slot.other == Grammar::kFail ? "" : " else " + label(slot.other));
    }
    default:
      return "fail";
  }
}

std::string Notation::node(const Stack& stack, NodeId node) const {
  if (node == Stack::kRoot) return "the root";
  return fmt::format("{}@{}", name(grammar_[stack.nonterminal(node)].match), stack.origin(node));
}

std::string Notation::descriptor(const Stack& stack, const Descriptor& descriptor) const {
  return fmt::format(
      "{} of {} on {}{}", label(descriptor.slot),
      rule_name(session_.program(), grammar_[descriptor.slot].rule), node(stack, descriptor.node),
      descriptor.frame == 0 ? "" : fmt::format(" with frame {}", descriptor.frame.value));
}

std::string listing(runtime::Session& session, mir::RuleId rule) {
  Grammar grammar(session);
  grammar.goal();
  lower_the_rest(session.program(), grammar);
  const std::vector<std::string> texts = sections(session, grammar);
  const mir::Module& module = session.program().module();
  const auto section = [&](mir::RuleId id) {
    return fmt::format("rule {}\n{}", module[id].name,
                       texts[id].empty() ? why_no_slots(module[id]) : texts[id]);
  };
  if (rule.valid()) return section(rule);
  std::string text = "goal\n" + texts.back();
  for (mir::RuleId id(0); id < module.rules.size(); ++id.value) {
    if (!texts[id].empty()) text += "\n" + section(id);
  }
  return text;
}

}  // namespace sevm::gll
