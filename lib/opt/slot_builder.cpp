#include "opt/slot_builder.h"

#include <algorithm>

#include "mir/footprint.h"
#include "mir/liveness.h"
#include "support/sorted.h"

namespace sevm::opt {
namespace {

using mir::Op;

bool only_jumps(const mir::Block& block) {
  return block.statements.empty() && block.control.op == Op::CtlBr &&
         block.control.operands.empty();
}

/// Turns the values that are live after `instr` into those that are live before it.
void step_back(std::vector<mir::ValueId>& live, const mir::Instr& instr) {
  std::erase(live, instr.result);
  for (const mir::Operand& operand : instr.operands) {
    if (operand.value.valid()) insert_sorted(live, operand.value);
  }
}

}  // namespace

SlotId SlotBuilder::build() {
  const SlotId first(program_.slots_.size());
  heads_.resize(rule_.blocks.size());
  Charge liveness(charge_.budget());
  if (!rule_.values.empty()) live_in_ = mir::live_in(rule_, liveness);
  const SlotId entry = head(mir::BlockId(0));
  while (!unfilled_.empty()) {
    const mir::BlockId block = unfilled_.back();
    unfilled_.pop_back();
    fill(block);
  }
  if (!rule_.values.empty()) {
    link_spans(first);
    drop_dead_values(first);
  }
  mark_joins(first, entry);
  return entry;
}

void SlotBuilder::mark_joins(SlotId first, SlotId entry) {
  std::vector<bool> reached(program_.slots_.size() - first);
  const auto reach = [&](SlotId id) {
    if (id == Program::kStop) return;
    if (reached[id - first]) program_.slots_[id].join = true;
    reached[id - first] = true;
  };
  reach(entry);
  for (SlotId id = first; id < program_.slots_.size(); ++id.value) {
    for_each_successor(program_, program_[id], reach);
  }
}

SlotId SlotBuilder::head(mir::BlockId block) {
  // A few hops are enough: a jump that is left over becomes a fork with one target.
  for (int hops = 0; hops < 8 && only_jumps(rule_.blocks[block]); ++hops) {
    block = rule_.blocks[block].control.targets[0];
  }
  const mir::Block& target = rule_.blocks[block];
  if (target.statements.empty() && target.control.op == Op::CtlStop) return Program::kStop;
  if (!heads_[block].valid()) {
    heads_[block] = program_.add({});
    unfilled_.push_back(block);
  }
  return heads_[block];
}

/// What a task must hold in order to go on at any of `targets`.
SlotBuilder::Values SlotBuilder::live_after(std::span<const mir::BlockId> targets) const {
  Values live;
  // The arguments are part of the node, so they are needed to the end.
  for (uint32_t index = 0; index < rule_.parameter_count; ++index) live.emplace_back(index);
  if (live_in_.empty()) return live;
  for (const mir::BlockId target : targets) {
    Values passed = rule_.blocks[target].parameters;
    sort_unique(passed);
    charge_.budget().tick(std::ssize(passed) + std::ssize(live_in_[target]));
    for (const mir::ValueId value : live_in_[target]) {
      if (!std::ranges::binary_search(passed, value)) insert_sorted(live, value);
    }
  }
  return live;
}

void SlotBuilder::fill(mir::BlockId id) {
  const mir::Block& block = rule_.blocks[id];
  Values live = live_after(block.control.targets);
  step_back(live, block.control);

  Slot slot = control(block);
  for (auto instr = block.statements.rbegin(); instr != block.statements.rend(); ++instr) {
    if (instr->op != Op::StmtCallRuleDyn && instr->op != Op::StmtReduce) {
      const SlotId next = program_.add({});
      set(next, slot, live);
      const bool commit = instr->op == Op::StmtCommit;
      slot =
          commit ? fork({next}) : Slot{.kind = SlotKind::Compute, .next = next, .instr = &*instr};
      slot.commit = commit;
    }
    step_back(live, *instr);
  }
  set(heads_[id], slot, live);
}

Slot SlotBuilder::control(const mir::Block& block) {
  const mir::Instr& instr = block.control;
  const auto branch = [&](SlotKind kind) {
    return Slot{.kind = kind,
                .next = head(instr.targets[0]),
                .other = instr.targets.size() > 1 ? head(instr.targets[1]) : Program::kStop,
                .operand = instr.callees.empty() ? 0 : program_.intern(instr.callees[0]).value,
                .instr = &instr};
  };
  switch (instr.op) {
    case Op::CtlMatchChar: {
      auto [text, next] = mir::join_literal(rule_, instr);
      return matcher({.text = std::move(text)}, next);
    }
    case Op::CtlMatchLiteral:
    case Op::CtlMatchClass:
      return matcher(Pattern::of(instr), instr.targets[0]);
    case Op::CtlMatchSym:
      return call(block.statements.back(), instr.targets[0]);
    case Op::CtlMatchRun:
    case Op::CtlMatchDyn:
      return branch(SlotKind::Echo);
    case Op::CtlLookAhead:
    case Op::CtlLookSpan:
      return branch(SlotKind::Guard);
    case Op::CtlChoose:
      return choice(instr);
    case Op::CtlCompare:
    case Op::CtlLookBehind:
      return branch(SlotKind::Compute);
    case Op::CtlBr:
      if (!instr.operands.empty()) {
        Slot move = branch(SlotKind::Compute);
        move.operand = instr.targets[0];
        return move;
      }
      [[fallthrough]];
    case Op::CtlFork: {
      std::vector<SlotId> targets;
      for (const mir::BlockId target : instr.targets) targets.push_back(head(target));
      Slot slot = fork(targets);
      slot.instr = &instr;
      return slot;
    }
    default:
      const bool reduces =
          !block.statements.empty() && block.statements.back().op == Op::StmtReduce;
      return {.kind = reduces ? SlotKind::Reduce : SlotKind::Stop};
  }
}

Slot SlotBuilder::matcher(const Pattern& pattern, mir::BlockId next) {
  const size_t bytes = pattern.footprint();
  // A new terminal is also a key, and has two slots of its own.
  charge_.add(rule_.lexical || program_.terminal_ids_.contains(pattern)
                  ? 2 * bytes
                  : 3 * bytes + 2 * (sizeof(Terminal) + 2 * sizeof(Slot)) + mir::kBytesPerTreeNode);
  if (rule_.lexical) {
    const auto index = static_cast<uint32_t>(program_.patterns_.size());
    program_.patterns_.push_back(pattern);
    return {.kind = SlotKind::Text, .next = head(next), .operand = index};
  }
  return {.kind = SlotKind::Terminal,
          .next = head(next),
          .operand = program_.intern(pattern, rule_.extension)};
}

Slot SlotBuilder::call(const mir::Instr& call, mir::BlockId next) {
  const mir::Callee& callee = call.callees[0];
  Slot slot{.kind = SlotKind::Call, .next = head(next), .instr = &call};
  if (!rule_.lexical && program_.module()[callee.rule].kind == mir::RuleKind::Token) {
    slot.leaf = true;
    if (const TerminalId terminal = program_.rules_[callee.rule].terminal; terminal.valid()) {
      slot.kind = SlotKind::Terminal;
      slot.operand = terminal;
      return slot;
    }
    slot.kind = SlotKind::TokenCall;
  }
  slot.operand = program_.intern(callee);
  return slot;
}

Slot SlotBuilder::choice(const mir::Instr& choose) {
  const SlotId guard = program_.add({});
  Slot slot = fork({head(choose.targets[0]), guard});
  slot.ordered = true;
  slot.instr = &choose;
  Values live = live_after({&choose.targets[1], 1});
  step_back(live, choose);
  set(guard,
      {.kind = SlotKind::Guard,
       .other = head(choose.targets[1]),
       .operand = program_.intern(choose.callees[0]),
       .instr = &choose},
      live);
  return slot;
}

Slot SlotBuilder::fork(const std::vector<SlotId>& targets) {
  std::vector<SlotId>& all = program_.fork_targets_;
  const auto first = static_cast<uint32_t>(all.size());
  all.insert(all.end(), targets.begin(), targets.end());
  return {.kind = SlotKind::Fork, .operand = first, .count = static_cast<uint32_t>(targets.size())};
}

void SlotBuilder::set(SlotId id, Slot slot, const Values& live) {
  charge_.add(3 * sizeof(Slot) + live.size() * sizeof(mir::ValueId));
  slot.rule = id_;
  if (!live.empty()) {
    if (program_.live_.back() != live) program_.live_.push_back(live);
    slot.live = static_cast<uint32_t>(program_.live_.size() - 1);
  }
  if (!rule_.lexical && (!live.empty() || slot.changes_grammar() || slot.has_arguments())) {
    program_.uses_frames_ = true;
  }
  program_.changes_grammar_ |= slot.changes_grammar();
  program_.slots_[id] = slot;
}

void SlotBuilder::link_spans(SlotId first) {
  std::vector<uint32_t> guard_of(rule_.values.size());
  const auto slots = std::span(program_.slots_).subspan(first);
  for (uint32_t index = 0; index < slots.size(); ++index) {
    if (!slots[index].is(Op::CtlLookSpan)) continue;
    const mir::ValueId start = slots[index].instr->operands[0].value;
    if (start.valid()) guard_of[start] = first + index;
  }
  for (Slot& slot : slots) {
    if (slot.is(Op::StmtCurrPos)) slot.operand = guard_of[slot.instr->result];
  }
}

// Tasks merge only if their frames are equal, so a value must go as soon as it is dead. A Compute
// slot sees to that by itself; on any other edge where a value dies, one is put in.
void SlotBuilder::drop_dead_values(SlotId first) {
  const size_t end = program_.slots_.size();
  for (size_t index = first; index < end; ++index) {
    Slot from = program_.slots_[index];
    if (from.kind == SlotKind::Compute || from.live == 0) continue;
    const auto via_drop = [&](SlotId& edge) {
      const Slot to = program_.slots_[edge];
      const bool ends = to.kind == SlotKind::Stop || to.kind == SlotKind::Reduce;
      if (ends || to.kind == SlotKind::Compute) return;
      if (program_.live_values(to).size() == program_.live_values(from).size()) return;
      edge = program_.add({.kind = SlotKind::Compute, .rule = id_, .next = edge, .live = to.live});
    };
    via_drop(from.next);
    via_drop(from.other);
    for (uint32_t arm = 0; arm < from.count; ++arm) {
      via_drop(program_.fork_targets_[from.operand + arm]);
    }
    program_.slots_[index] = from;
  }
}

}  // namespace sevm::opt
