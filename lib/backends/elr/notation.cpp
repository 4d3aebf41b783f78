#include "backends/elr/notation.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "runtime/expected.h"

namespace sevm::elr {
namespace {

/// A longer prefix is shown as an earlier one, by its label, and this many symbols.
constexpr int kMostSymbols = 8;

std::string label(PrefixId prefix) {
  return prefix.valid() ? fmt::format("P{}", prefix.value) : "fail";
}

}  // namespace

std::string Notation::name(mir::RuleId rule) const {
  return rule == prefixes_.goal() ? "S'" : program_.module()[rule].name;
}

std::string Notation::symbol(opt::SlotId id) const {
  const opt::Slot& slot = program_[id];
  if (slot.kind == opt::SlotKind::Terminal) return runtime::describe(program_, slot.terminal());
  return runtime::describe(program_, slot.match());
}

/// Where paths have met, no one string stands for the prefix, and its label does.
std::string Notation::symbols(PrefixId prefix) const {
  std::string text;
  for (int shown = 0; prefix != Prefixes::kEmpty; prefix = prefixes_[prefix].parent) {
    const Dots::Dot& dot = prefixes_[prefix].dot;
    if (dot.action >= Action::Join || ++shown > kMostSymbols) return " " + label(prefix) + text;
    text.insert(0, " " + symbol(dot.slot));
  }
  return text.empty() ? " " : text;
}

std::string Notation::left_side(PrefixId prefix, const RuleTest& in_set) const {
  if (variant_ == runtime::Tabular::Cp) return "";
  std::set<uint32_t> rules;
  if (prefix == Prefixes::kEmpty) {
    rules.insert(prefixes_.goal());
  } else {
    prefixes_.for_each_move(prefix, [&](MoveId /*id*/, const Move& move) {
      for (const opt::SlotId slot : prefixes_.slots(move)) {
        if (in_set(prefixes_.rule_of(slot))) rules.insert(prefixes_.rule_of(slot));
      }
    });
  }
  std::string text;
  for (const uint32_t rule : rules) text += (text.empty() ? "" : ", ") + name(mir::RuleId(rule));
  return variant_ == runtime::Tabular::Elr ? "{" + text + "} " : text + " ";
}

std::string Notation::item(PrefixId prefix, const RuleTest& in_set) const {
  return fmt::format("{} [{}->{}]", label(prefix), left_side(prefix, in_set), symbols(prefix));
}

std::string Notation::action(const Move& move) const {
  const opt::Slot& slot = program_[move.slot];
  switch (move.action) {
    case Action::Shift:
      return fmt::format("shift {} -> {}", symbol(move.slot), label(move.target));
    case Action::Corner:
      return fmt::format("corner {} -> {}", symbol(move.slot), label(move.target));
    case Action::Call:
      return fmt::format("call {} -> {}", symbol(move.slot), label(move.target));
    case Action::Join:
      return "join -> " + label(move.target);
    case Action::Reduce:
      return "reduce " + name(slot.rule);
    case Action::Accept:
      return "accept";
    default:
      const bool calls = slot.kind == opt::SlotKind::Guard || slot.kind == opt::SlotKind::TokenCall;
      const PrefixId other = prefixes_.landing(slot.other);
      return fmt::format("run {}{} -> {}{}",
                         slot.instr == nullptr ? "drop" : mir::name_of(slot.instr->op),
                         calls ? " " + symbol(move.slot) : "", label(prefixes_.landing(slot.next)),
                         other.valid() ? " else " + label(other) : "");
  }
}

std::string Notation::listing(mir::RuleId rule) const {
  const auto shown = [&](opt::SlotId slot) {
    return !rule.valid() || prefixes_.rule_of(slot) == rule;
  };
  std::string text;
  for (PrefixId prefix(0); prefix < prefixes_.size(); ++prefix.value) {
    std::string moves;
    prefixes_.for_each_move(prefix, [&](MoveId /*id*/, const Move& move) {
      if (std::ranges::any_of(prefixes_.slots(move), shown)) moves += "  " + action(move) + "\n";
    });
    if (moves.empty() && rule.valid()) continue;
    text += item(prefix, [](mir::RuleId /*rule*/) { return true; }) + "\n" + moves;
  }
  if (!text.empty()) return text;
  return fmt::format("// {} has no prefixes: its members, the scanner or the oracle match it.\n",
                     name(rule));
}

}  // namespace sevm::elr
