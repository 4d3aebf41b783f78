#include "opt/loops.h"

#include "opt/nullable.h"
#include "support/digraph.h"

namespace sevm::opt {
namespace {

/// Edges from each match to `target` of its members. Matches are numbered after the slots.
template <class Target>
Digraph::Edges match_edges(const Program& program, const Version& version, const Target& target) {
  Digraph::Edges edges;
  for (uint32_t match = 0; match < program.match_count(); ++match) {
    version.for_each_member(program, MatchId(match), [&](RuleId rule) {
      edges.emplace_back(program.slot_count() + match, target(rule));
    });
  }
  return edges;
}

/// Marks the slots of every cycle of moves that consume nothing, unless it is made only of forks
/// and inlined calls, which an epsilon-closure takes in one step.
void mark_endless_descents(const Program& program, const Version& version, const Nullable& nullable,
                           bool inlining, std::vector<bool>& loops) {
  const size_t slots = program.slot_count();
  Digraph::Edges edges =
      match_edges(program, version, [&](RuleId rule) { return program.entry(rule); });
  Digraph::Edges real_moves;
  for (uint32_t id = 0; id < slots; ++id) {
    const Slot& slot = program[SlotId(id)];
    if (slot.kind == SlotKind::Call) {
      (inlining && can_inline(program, slot) ? edges : real_moves)
          .emplace_back(id, slots + slot.match());
    }
    if (!nullable.passes(SlotId(id))) continue;
    for_each_successor(program, slot, [&](SlotId next) {
      (slot.kind == SlotKind::Fork ? edges : real_moves).emplace_back(id, next);
    });
  }
  edges.insert(edges.end(), real_moves.begin(), real_moves.end());
  const auto component = Digraph(slots + program.match_count(), edges).components();
  std::vector<bool> endless(component.size());
  for (const auto& [from, to] : real_moves) {
    if (component[from] == component[to]) endless[component[from]] = true;
  }
  for (size_t id = 0; id < slots; ++id) loops[id] = endless[component[id]];
}

/// Marks the Reduce slots of every rule that can be its own only child with any text.
void mark_cyclic_rules(const Program& program, const Version& version, const Nullable& nullable,
                       std::vector<bool>& loops) {
  const size_t slots = program.slot_count();
  const size_t first_rule = slots + program.match_count();
  const size_t rules = program.module().rules.size();
  Digraph::Edges edges =
      match_edges(program, version, [&](RuleId rule) { return first_rule + rule; });
  for (uint32_t rule = 0; rule < rules; ++rule) {
    edges.emplace_back(first_rule + rule, program.entry(RuleId(rule)));
  }
  for (uint32_t id = 0; id < slots; ++id) {
    const Slot& slot = program[SlotId(id)];
    if (slot.kind == SlotKind::Call && nullable(slot.next)) {
      edges.emplace_back(id, slots + slot.match());
    }
    if (!nullable.passes(SlotId(id))) continue;
    for_each_successor(program, slot, [&](SlotId next) { edges.emplace_back(id, next); });
  }
  const auto component = Digraph(first_rule + rules, edges).components();
  for (uint32_t id = 0; id < slots; ++id) {
    const Slot& slot = program[SlotId(id)];
    if (slot.kind != SlotKind::Reduce || !slot.rule.valid()) continue;
    if (component[first_rule + slot.rule] == component[program.entry(slot.rule)]) loops[id] = true;
  }
}

}  // namespace

bool can_inline(const Program& program, const Slot& call) {
  return !call.has_arguments() &&
         (!call.rule.valid() || program.module()[call.rule].parameter_count == 0);
}

std::vector<bool> find_loops(const Program& program, const Version& version, bool inlining) {
  const Nullable nullable(program, version, Nullable::Without::Input);
  std::vector<bool> loops(program.slot_count());
  mark_endless_descents(program, version, nullable, inlining, loops);
  mark_cyclic_rules(program, version, nullable, loops);
  return loops;
}

}  // namespace sevm::opt
