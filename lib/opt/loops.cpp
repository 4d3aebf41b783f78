#include "opt/loops.h"

#include <algorithm>
#include <numeric>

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

/// Marks the calls from which many empty nodes can follow in a row. A lone task builds each of them
/// anew, and `a = b, b; b = c, c; ...` has exponentially many; the chart shares them.
void mark_large_empty_trees(const Program& program, const Nullable& nullable, const Digraph& moves,
                            const std::vector<uint32_t>& component, std::vector<bool>& loops) {
  constexpr uint32_t kLarge = 256;
  std::vector<uint32_t> nodes(moves.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  std::ranges::sort(nodes, {}, [&](uint32_t node) { return component[node]; });
  std::vector<uint32_t> sizes(moves.size());  // By component.
  for (const uint32_t node : nodes) {
    const bool adds = node < loops.size() && program[SlotId(node)].kind == SlotKind::Call &&
                      nullable.passes(SlotId(node));
    uint32_t size = adds ? 1 : 0;
    for (const uint32_t next : moves.successors(node)) {
      const uint32_t more = component[next] == component[node] ? 0 : sizes[component[next]];
      size = adds ? size + more : std::max(size, more);
    }
    if (adds && size >= kLarge) loops[node] = true;
    sizes[component[node]] = std::clamp(size, sizes[component[node]], kLarge);
  }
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
  const Digraph graph(slots + program.match_count(), edges);
  const auto component = graph.components();
  std::vector<bool> endless(component.size());
  for (const auto& [from, to] : real_moves) {
    if (component[from] == component[to]) endless[component[from]] = true;
  }
  for (size_t id = 0; id < slots; ++id) loops[id] = endless[component[id]];
  mark_large_empty_trees(program, nullable, graph, component, loops);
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
