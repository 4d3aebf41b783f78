#include "backends/elr/dots.h"

namespace sevm::elr {

using opt::Program;
using opt::Slot;
using opt::SlotId;
using opt::SlotKind;

Dots::Dots(const Program& program, Budget& budget)
    : program_(program), budget_(budget), dots_(1), at_(program.slot_count(), kFirst) {
  find_landings();
  walk(kFirst, program.goal(), false);
  for (mir::RuleId rule(0); rule < program.module().rules.size(); ++rule.value) {
    if (is_parsed(rule)) walk(kFirst, program.entry(rule), false);
  }
  for (uint32_t index = 1; index < dots_.size(); ++index) {
    const Dot dot = dots_[index];
    const bool before = dot.action == Action::Join || dot.action == Action::Run;
    walk(index, before ? dot.slot : program[dot.slot].next, before);
  }
}

/// Whether `rule` has items. A token has if it can be called as a rule is.
bool Dots::is_parsed(mir::RuleId rule) const {
  const mir::Rule& body = program_.module()[rule];
  if (body.kind == mir::RuleKind::Token) return !body.part_of.empty() || rule == program_.start();
  return !body.lexical && body.kind != mir::RuleKind::Predicate &&
         body.kind != mir::RuleKind::Abstract;
}

void Dots::find_landings() {
  landing_.resize(program_.slot_count());
  for (SlotId id(0); id < program_.slot_count(); ++id.value) {
    if (!program_[id].is_dynamic()) continue;
    for_each_successor(program_, program_[id], [&](SlotId next) { landing_[next] = true; });
  }
}

/// Adds the steps of `from` that begin at `start`. If `entered`, it is the dot before that slot.
/// Every loop has a slot where paths meet, so this ends.
void Dots::walk(uint32_t from, SlotId start, bool entered) {
  for (stack_ = {start}; !stack_.empty(); entered = false) {
    budget_.tick();
    const SlotId id = stack_.back();
    stack_.pop_back();
    const Slot& slot = program_[id];
    if (slot.kind == SlotKind::Stop) continue;
    if (!entered && (slot.join || landing_[id]) && slot.kind != SlotKind::Reduce) {
      steps_.push_back({from, Action::Join, id, dot_at(id, from)});
    } else if (slot.kind == SlotKind::Fork) {
      const auto targets = program_.targets(slot);
      stack_.insert(stack_.end(), targets.rbegin(), targets.rend());
    } else {
      add_step(from, id);
    }
  }
}

void Dots::add_step(uint32_t from, SlotId id) {
  const Slot& slot = program_[id];
  if (slot.is_dynamic()) {
    for_each_successor(program_, slot, [&](SlotId next) { dot_at(next, from); });
    return steps_.push_back({from, Action::Run, id, kFirst});
  }
  if (slot.kind == SlotKind::Reduce) return steps_.push_back({from, Action::Reduce, id, kFirst});
  if (slot.kind == SlotKind::Terminal && slot.terminal() == Program::kEnd) {
    return steps_.push_back({from, Action::Accept, id, kFirst});
  }
  Action action = Action::Shift;
  if (slot.kind == SlotKind::Call) {
    // A left corner starts with the same frame as its rule, so neither can have arguments.
    const bool corner = from == kFirst && !slot.has_arguments() &&
                        (!slot.rule.valid() || program_.module()[slot.rule].parameter_count == 0);
    action = corner ? Action::Corner : Action::Call;
  }
  steps_.push_back({from, action, id, static_cast<uint32_t>(dots_.size())});
  dots_.push_back({action, id, from});
}

uint32_t Dots::dot_at(SlotId id, uint32_t parent) {
  if (at_[id] == kFirst) {
    at_[id] = static_cast<uint32_t>(dots_.size());
    dots_.push_back({landing_[id] ? Action::Run : Action::Join, id, parent});
  }
  return at_[id];
}

}  // namespace sevm::elr
