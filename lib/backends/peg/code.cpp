#include "backends/peg/code.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/expected.h"

namespace sevm::peg {
namespace {

constexpr std::string_view kNames[] = {
    "fail",   "byte",   "set",    "class",       "literal", "end",     "scan",   "match",
    "span",   "test",   "select", "jump",        "compute", "call",    "return", "accept",
    "choice", "commit", "look",   "back_commit", "rewind",  "reached", "enter",  "loop"};
static_assert(std::size(kNames) == static_cast<size_t>(Op::Loop) + 1);

std::string name_of(Label label) {
  return label == Code::kFail ? "fail" : fmt::format("L{}", label);
}

std::string show_byte(size_t byte) {
  const bool plain = byte > ' ' && byte < 0x7F && byte != '-' && byte != '\\' && byte != ']';
  return plain ? std::string(1, static_cast<char>(byte)) : fmt::format("\\x{:02X}", byte);
}

std::string show_bytes(const Bytes& set) {
  std::string text;
  for (size_t first = 0; first < opt::kEndOfInput; ++first) {
    if (!set[first]) continue;
    size_t last = first;
    while (last + 1 < opt::kEndOfInput && set[last + 1]) ++last;
    text +=
        show_byte(first) + (last > first + 1 ? "-" : "") + (last > first ? show_byte(last) : "");
    first = last;
  }
  return fmt::format("[{}]{}", text, set[opt::kEndOfInput] ? " or end" : "");
}

std::string show_arms(const Selection& selection) {
  std::string text;
  for (size_t arm = 0; arm < selection.arms.size(); ++arm) {
    if (arm != selection.open) text += (text.empty() ? "" : " | ") + name_of(selection.arms[arm]);
  }
  if (selection.open == Selection::kNoArm) return text;
  return text + (selection.fallback ? " fallback " : " else ") +
         name_of(selection.arms[selection.open]);
}

std::string show_operands(const opt::Program& program, const Code& code, const Instruction& at) {
  const opt::Slot& slot = program[at.slot];
  switch (at.op) {
    case Op::Byte:
    case Op::Set:
    case Op::Class:
    case Op::Literal:
    case Op::Scan:
      return runtime::describe(program, slot.terminal());
    case Op::Dynamic:
      if (slot.kind == opt::SlotKind::TokenCall) return runtime::describe(program, slot.match());
      return std::string(mir::name_of(slot.instr->op));
    case Op::Span:
      return show_bytes(code.sets[at.operand]);
    case Op::Test:
      return show_bytes(code.sets[at.operand]) + " else " + name_of(at.target);
    case Op::Select:
      return show_arms(code.selections[at.operand]);
    case Op::Compute:
      return fmt::format(
          "{} -> {}{}", slot.instr == nullptr ? "drop" : mir::name_of(slot.instr->op),
          name_of(code.labels[slot.next]),
          slot.other == opt::Program::kStop ? "" : " else " + name_of(code.labels[slot.other]));
    case Op::Call:
      return runtime::describe(program, slot.match()) + " " + name_of(at.target);
    case Op::Jump:
    case Op::Choice:
    case Op::Look:
      return name_of(at.target);
    default:
      return {};
  }
}

std::string_view why_no_code(const mir::Rule& rule) {
  return rule.lexical ? "  // The scanner matches it.\n" : "  // Nothing calls it.\n";
}

}  // namespace

std::string show(const opt::Program& program, const Code& code, Label label) {
  const Instruction& at = code.instructions[label];
  const std::string operands = show_operands(program, code, at);
  return fmt::format("L{}: {}{}{}", label, kNames[static_cast<size_t>(at.op)],
                     operands.empty() ? "" : " ", operands);
}

std::string listing(const opt::Program& program, const Code& code, mir::RuleId rule) {
  const mir::Module& module = program.module();
  std::string text;
  for (size_t index = 0; index < code.sections.size(); ++index) {
    const auto [first, owner] = code.sections[index];
    if (rule.valid() && owner != rule) continue;
    if (!text.empty()) text += "\n";
    text += owner.valid() ? fmt::format("rule {}\n", module[owner].name) : "goal\n";
    const bool last = index + 1 == code.sections.size();
    const size_t end = last ? code.instructions.size() : code.sections[index + 1].first;
    for (Label label = first; label < end; ++label)
      text += "  " + show(program, code, label) + "\n";
  }
  if (!text.empty()) return text;
  return fmt::format("rule {}\n{}", module[rule].name, why_no_code(module[rule]));
}

}  // namespace sevm::peg
