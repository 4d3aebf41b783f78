#include "backends/peg/choices.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/expected.h"

namespace sevm::peg {

Choices::Choices(runtime::Session& session, const Shape& shape, Terminals& terminals)
    : session_(session), program_(session.program()), shape_(shape), terminals_(terminals) {
  for (const SlotId id : shape.slots()) {
    const opt::Slot& fork = program_[id];
    if (fork.kind != opt::SlotKind::Fork || fork.ordered || fork.count < 2) continue;
    std::set<uint32_t> seen;
    std::vector<SlotId> arms;
    for (const SlotId arm : program_.targets(fork)) {
      if (seen.insert(arm).second) arms.push_back(arm);
    }
    add(id, std::move(arms), {shape.follow(fork.rule), shape.is_tentative(id), fork.instr->place});
  }
  for (const MatchId match : shape.matches()) {
    std::vector<SlotId> arms;
    for (const RuleId rule : shape.members(match)) arms.push_back(program_.entry(rule));
    const RuleId rule = program_[match].rule;
    add(program_.slot_count() + match, std::move(arms),
        {shape.follow(match), shape.is_tentative(match), program_.module()[rule].place, rule});
  }
}

const Choice* Choices::find(size_t key) const {
  const auto found = choices_.find(key);
  return found == choices_.end() ? nullptr : &found->second;
}

void Choices::add(size_t key, std::vector<SlotId> arms, const Site& site) {
  if (arms.size() < 2) return;
  const opt::Lookahead& lookahead = session_.versions.lookahead(runtime::kBaseVersion);
  Choice choice = {std::move(arms)};
  for (size_t index = 0; index < choice.arms.size(); ++index) {
    const SlotId arm = choice.arms[index];
    std::vector<SetId> parts = {lookahead.first(arm)};
    if (lookahead.nullable()(arm)) parts.push_back(site.follow);
    choice.sets.push_back(session_.versions.sets().unite(parts));
    if (!shape_.leaves(arm)) continue;
    if (choice.open) refuse(choice, site, *choice.open, index, "can both match the empty text");
    choice.open = index;
  }
  if (const auto clash = terminals_.find_clash(choice.sets)) {
    refuse(choice, site, clash->first.arm, clash->second.arm, explain(*clash));
  }
  if (choice.open && site.tentative) {
    const SlotId open = choice.arms[*choice.open];
    choice.fallback = shape_.escapes(open);
    if (shape_.escapes_on_condition(open)) {
      refuse(choice, site, *choice.open, *choice.open == 0 ? 1 : 0,
             "can both match, and a lookahead or a condition after them picks one");
    }
  }
  choices_.emplace(key, std::move(choice));
}

std::string Choices::explain(const Terminals::Clash& clash) const {
  const opt::TerminalId a = clash.first.terminal;
  const opt::TerminalId b = clash.second.terminal;
  if (a == opt::Program::kAny || b == opt::Program::kAny) {
    return "are not told apart by the next terminal";
  }
  if (a == b) return "can both go on with " + runtime::describe(program_, a);
  return fmt::format("can go on with {} and {}, which may match at one place",
                     runtime::describe(program_, a), runtime::describe(program_, b));
}

void Choices::refuse(const Choice& choice, const Site& site, size_t a, size_t b,
                     const std::string& why) const {
  if (!site.abstract.valid()) {
    decline(site.place, "this choice: two of its ways " + why,
            "order it with `/`, `?+`, `*+` or `++`, or use another engine");
  }
  const mir::Module& module = program_.module();
  const auto name = [&](size_t arm) { return module[program_[choice.arms[arm]].rule].name; };
  decline(site.place,
          fmt::format("the choice among the members of `{}`: `{}` and `{}` {}",
                      module[site.abstract].name, name(a), name(b), why),
          "make it a rule that orders them with `/`, or use another engine");
}

}  // namespace sevm::peg
