#include "backends/peg/shape.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "opt/propagate.h"
#include "runtime/backend.h"

namespace sevm::peg {
namespace {

using opt::Slot;
using opt::SlotKind;

/// The nodes from which `edges` lead to one of `goals`.
std::vector<bool> leading_to(std::vector<uint32_t> goals, Digraph::Edges edges, size_t nodes) {
  for (auto& [from, to] : edges) std::swap(from, to);
  const Digraph graph(nodes, edges);
  std::vector<bool> marked(nodes);
  while (!goals.empty()) {
    const uint32_t node = goals.back();
    goals.pop_back();
    if (marked[node]) continue;
    marked[node] = true;
    goals.insert(goals.end(), graph.successors(node).begin(), graph.successors(node).end());
  }
  return marked;
}

bool is_condition(const Slot& slot) {
  if (slot.kind != SlotKind::Compute) return is_lookahead(slot);
  constexpr mir::Op kCertain[] = {mir::Op::CtlBr, mir::Op::StmtCurrPos, mir::Op::StmtOriginPos,
                                  mir::Op::StmtColumn, mir::Op::StmtLen};
  return slot.instr != nullptr && std::ranges::count(kCertain, slot.instr->op) == 0;
}

bool is_possessive_loop(const Slot& slot) { return slot.ordered && slot.instr->possessive; }

}  // namespace

void decline(const Place& place, const std::string& what, std::string help) {
  throw runtime::CannotRun(error_at(place, "the peg engine cannot run " + what,
                                    help.empty() ? "use another engine" : std::move(help)));
}

Shape::Shape(runtime::Session& session)
    : session_(session),
      program_(session.program()),
      lookahead_(session.versions.lookahead(runtime::kBaseVersion)),
      rules_(static_cast<uint32_t>(program_.module().rules.size())),
      slot_count_(static_cast<uint32_t>(program_.slot_count())),
      reached_(slot_count_ + program_.match_count()),
      around_(slot_count_),
      loop_head_(slot_count_) {
  walk(program_.goal());
  for (size_t done = 0; done < matches_.size();) {
    for (const RuleId rule : members(matches_[done++])) walk(program_.entry(rule));
  }
  check_progress();
  find_tentative();
  find_exits();
  find_follow();
}

std::vector<RuleId> Shape::members(MatchId match) const {
  std::vector<RuleId> rules;
  opt::Version().for_each_member(program_, match, [&](RuleId rule) { rules.push_back(rule); });
  session_.budget.tick(std::ssize(rules));
  rules.erase(std::unique(rules.begin(), rules.end()), rules.end());
  return rules;
}

bool Shape::is_tentative(SlotId slot) const {
  return around_[slot].valid() || (program_[slot].rule.valid() && tentative_[program_[slot].rule]);
}

Place Shape::place_of(SlotId id) const {
  const Slot& slot = program_[id];
  return slot.instr != nullptr ? slot.instr->place : program_.module()[slot.rule].place;
}

/// Depth first through one rule, so that an edge back to the path closes a loop.
void Shape::walk(SlotId entry) {
  struct Edge {
    SlotId from;
    SlotId to;  // Not valid once all that `from` leads to is done.
    SlotId around;
  };
  std::vector<Edge> work = {{opt::Program::kStop, entry, {}}};
  std::set<uint32_t> path;
  while (!work.empty()) {
    session_.budget.tick();
    const auto [from, id, around] = work.back();
    work.pop_back();
    if (!id.valid()) path.erase(from);
    if (!id.valid() || id == opt::Program::kStop) continue;
    check_nesting(id, around);
    if (path.contains(id) && !is_possessive_loop(program_[from])) loop_head_[id] = true;
    if (reached_[id]) continue;
    around_[id] = around;
    visit(id);
    path.insert(id);
    work.push_back({id, {}, {}});
    const Slot& slot = program_[id];
    const size_t first = work.size();
    for_each_successor(program_, slot, [&, id = id, around = around](SlotId next) {
      work.push_back({id, next, slot.commit ? around_[around] : around});
    });
    if (slot.ordered) work[first].around = id;
  }
}

void Shape::visit(SlotId id) {
  const Slot& slot = program_[id];
  if (slot.changes_grammar() && !slot.is(mir::Op::StmtSetGrammar)) {
    decline(place_of(id), "`with` or `without`, which change the grammar");
  }
  reached_[id] = true;
  slots_.push_back(id);
  loop_head_[id] = is_possessive_loop(slot);
  if ((slot.kind == SlotKind::Call || is_lookahead(slot)) &&
      !reached_[slot_count_ + slot.match()]) {
    reached_[slot_count_ + slot.match()] = true;
    matches_.push_back(slot.match());
  }
}

/// Only MIR that was written by hand can fail this.
void Shape::check_nesting(SlotId id, SlotId around) const {
  const Slot& slot = program_[id];
  bool nested = around.valid() ? slot.kind != SlotKind::Reduce : !slot.commit;
  if (const SlotId known = around_[id]; reached_[id] && known != around) {
    nested = known.valid() && around.valid() && around_[known] == around_[around] &&
             predicate_of(program_[known]) == predicate_of(program_[around]);
  }
  if (!nested) decline(place_of(id), "a CtlChoose and a StmtCommit that do not pair up");
}

Digraph::Edges Shape::empty_steps(const opt::Nullable& nullable) const {
  Digraph::Edges edges;
  for (const SlotId id : slots_) {
    if (!nullable.passes(id)) continue;
    for_each_successor(program_, program_[id], [&](SlotId next) { edges.emplace_back(id, next); });
  }
  return edges;
}

/// From each call to its match, which is numbered after the slots, and on to the members.
void Shape::add_calls(Digraph::Edges& edges, bool predicates) const {
  for (const SlotId id : slots_) {
    const Slot& slot = program_[id];
    if (slot.kind == SlotKind::Call || (predicates && is_lookahead(slot))) {
      edges.emplace_back(id, slot_count_ + slot.match());
    }
  }
  for (const MatchId match : matches_) {
    for (const RuleId rule : members(match)) {
      edges.emplace_back(slot_count_ + match, program_.entry(rule));
    }
  }
}

void Shape::check_progress() const {
  Digraph::Edges edges = empty_steps({program_, {}, opt::Nullable::Without::Input});
  add_calls(edges, true);
  const std::vector<uint32_t> component = Digraph(reached_.size(), edges).components();
  std::erase_if(edges, [&](auto edge) { return component[edge.first] != component[edge.second]; });
  for (const auto& [from, to] : edges) {
    if (to < slot_count_) continue;
    const RuleId callee = program_[MatchId(to - slot_count_)].rule;
    decline(place_of(SlotId(from)),
            fmt::format("left recursion: `{}` can reach itself here without consuming input",
                        program_.module()[callee].name),
            "write it as a repetition, or use another engine");
  }
  if (edges.empty()) return;
  const auto fork = std::ranges::find_if(
      edges, [&](auto edge) { return program_[SlotId(edge.first)].count > 1; });
  decline(place_of(SlotId((fork == edges.end() ? edges[0] : *fork).first)),
          "a repetition whose operand can match the empty text");
}

void Shape::find_tentative() {
  Digraph::Edges callers;
  std::vector<uint32_t> tried;
  for (const SlotId id : slots_) {
    const Slot& slot = program_[id];
    if (is_lookahead(slot) || (slot.kind == SlotKind::Call && around_[id].valid())) {
      tried.push_back(rules_ + slot.match());
    } else if (slot.kind == SlotKind::Call && slot.rule.valid()) {
      callers.emplace_back(rules_ + slot.match(), slot.rule);
    }
  }
  for (const MatchId match : matches_) {
    for (const RuleId rule : members(match)) callers.emplace_back(rule, rules_ + match);
  }
  tentative_ = leading_to(tried, callers, rules_ + program_.match_count());
}

void Shape::find_exits() {
  std::vector<uint32_t> region_ends;
  std::vector<uint32_t> tentative_ends;
  for (const SlotId id : slots_) {
    const Slot& slot = program_[id];
    if (!slot.commit && slot.kind != SlotKind::Reduce) continue;
    region_ends.push_back(id);
    if (slot.commit || program_.module()[slot.rule].kind == mir::RuleKind::Predicate) {
      tentative_ends.push_back(id);
    }
  }
  Digraph::Edges edges = empty_steps(lookahead_.nullable());
  leaves_ = leading_to(region_ends, edges, slot_count_);

  // Two more kinds of node: the end of each rule, and the end of each match.
  const auto rule_end = static_cast<uint32_t>(reached_.size());
  const uint32_t match_end = rule_end + rules_;
  add_calls(edges, false);
  for (const SlotId id : slots_) {
    const Slot& slot = program_[id];
    if (slot.kind == SlotKind::Reduce) edges.emplace_back(id, rule_end + slot.rule);
    if (slot.kind == SlotKind::Call) edges.emplace_back(match_end + slot.match(), slot.next);
  }
  for (const MatchId match : matches_) {
    for (const RuleId rule : members(match)) edges.emplace_back(rule_end + rule, match_end + match);
  }
  const size_t nodes = match_end + program_.match_count();
  escapes_ = leading_to(tentative_ends, edges, nodes);
  std::vector<uint32_t> conditions;
  for (const SlotId id : slots_) {
    if (escapes_[id] && is_condition(program_[id])) conditions.push_back(id);
  }
  conditional_ = leading_to(conditions, edges, nodes);
}

void Shape::find_follow() {
  opt::TerminalSets& sets = session_.versions.sets();
  std::vector<SetId> own(rules_ + program_.match_count(), opt::TerminalSets::kEmpty);
  Digraph::Edges edges;
  const auto add = [&](MatchId match, SetId set) {
    edges.emplace_back(rules_ + match, own.size());
    own.push_back(set);
  };
  for (const SlotId id : slots_) {
    const Slot& slot = program_[id];
    // The right side of a difference may have to end anywhere.
    if (slot.is(mir::Op::CtlLookSpan)) add(slot.match(), sets.single(opt::Program::kAny));
    if (slot.kind != SlotKind::Call) continue;
    add(slot.match(), lookahead_.first(slot.next));
    if (lookahead_.nullable()(slot.next)) edges.emplace_back(rules_ + slot.match(), slot.rule);
  }
  for (const MatchId match : matches_) {
    for (const RuleId rule : members(match)) edges.emplace_back(rule, rules_ + match);
  }
  follow_ = opt::propagate(edges, std::move(own), sets, session_.budget);
}

}  // namespace sevm::peg
