#include "mir/mir.h"

#include <array>

#include "grammar/notation.h"
#include "mir/read.h"

namespace sevm::mir {
namespace {

struct OpInfo {
  std::string_view name;
  bool defines_value;
};

constexpr std::array kOps = {
#define INSTRUCTION(name, defines) OpInfo{#name, defines},
#include "mir/instructions.def"
#undef INSTRUCTION
};

}  // namespace

std::string_view name_of(Op op) { return kOps[static_cast<size_t>(op)].name; }

bool defines_value(Op op) { return kOps[static_cast<size_t>(op)].defines_value; }

/// A rule from ABNF answers to any spelling of its name; so does one from MIR, which may be ABNF's.
RuleId Module::find(std::string_view name) const {
  for (size_t id = 0; id < rules.size(); ++id) {
    if (rules[id]->name == name) return RuleId(id);
  }
  const std::string key = grammar::folded(name);
  for (size_t id = 0; id < rules.size(); ++id) {
    const Place& place = rules[id]->place;
    const bool any_spelling = grammar::notation_at(place) == grammar::Notation::Abnf ||
                              (place.source != nullptr && is_mir_file(place.source->name));
    if (any_spelling && grammar::folded(rules[id]->name) == key) return RuleId(id);
  }
  return {};
}

JoinedLiteral join_literal(const Rule& rule, const Instr& first) {
  JoinedLiteral literal = {first.text, first.targets[0]};
  while (rule.blocks[literal.next].control.joined) {
    const Instr& next = rule.blocks[literal.next].control;
    literal.text += next.text;
    literal.next = next.targets[0];
  }
  return literal;
}

}  // namespace sevm::mir
