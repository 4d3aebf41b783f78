#include "vm/automaton.h"

#include <algorithm>
#include <map>

namespace sevm::vm {

using opt::Item;
using opt::Slot;
using opt::SlotId;
using opt::SlotKind;
using Type = States::Type;

/// Works out the steps of one state on one kind.
class Automaton::Builder {
 public:
  Builder(runtime::Session& session, States& states, StateId state, KindId kind, bool looking)
      : session_(session),
        program_(session.program()),
        states_(states),
        kind_(kind),
        looking_(looking),
        version_(states[state].version),
        lookahead_(session.versions.lookahead(version_)) {
    // A start state was decided by the call, since its site depends on the outcome.
    state_ = states[state].type == Type::Plain ? decided(state) : state;
  }

  std::vector<Step> build() && {
    const States::Info info = states_[state_];
    if (info.type == Type::Resume || info.type == Type::BarrierResume) {
      add_resumptions();
    } else if (allows(info.viable)) {
      add_items(info.split);
    }
    return std::move(steps_);
  }

 private:
  struct Shift {
    std::vector<SlotId> seeds;
    bool loops = false;
  };

  bool allows(opt::SetId set) const {
    return !looking_ || lookahead_.allows(set, session_.scanner.kinds()[kind_]);
  }
  StateId decided(StateId state) { return looking_ ? states_.decide(state, kind_) : state; }
  bool loops(SlotId slot) { return states_.loops(version_)[slot]; }
  forest::SymbolId symbol(mir::RuleId rule) {
    return session_.forest.symbols().intern(rule, session_.versions.hash(version_), {});
  }

  void add_if_viable(Action action, StateId target) {
    target = decided(target);
    if (target != States::kDead && allows(states_[target].viable)) {
      steps_.push_back({.action = action, .state = target});
    }
  }

  void add_resumptions() {
    const States::Resume resume = states_.resume_of(state_);
    add_if_viable(Action::Corner, resume.corner);
    add_if_viable(Action::Return, resume.caller);
    if (resume.rule.valid() && allows(lookahead_.follow(resume.rule))) {
      steps_.push_back({.action = Action::Leave});
    }
  }

  void add_items(bool split) {
    const auto span = states_.items(state_);
    std::vector<SlotId> calls;
    std::vector<SlotId> terminals;
    session_.budget.tick(static_cast<int64_t>(span.size()));
    for (const uint32_t item : std::vector(span.begin(), span.end())) {
      const SlotId id = Item::slot(item);
      const Slot& slot = program_[id];
      if (Item::waits(item)) continue;
      if (split) {
        add_if_viable(Action::Goto, states_.at(id, version_));
      } else if (slot.kind == SlotKind::Terminal) {
        terminals.push_back(id);
      } else if (slot.has_arguments()) {
        add_call({id});
      } else if (slot.kind == SlotKind::Call) {
        calls.push_back(id);
      } else if (allows(lookahead_.viable(id))) {
        add_single(id);
      }
    }
    add_call(calls);
    add_shifts(terminals);
  }

  void add_single(SlotId id) {
    const Slot& slot = program_[id];
    Step step{.action = Action::Dynamic, .loops = loops(id), .b = id};
    if (slot.kind == SlotKind::Accept) step = {.action = Action::Accept};
    if (slot.kind == SlotKind::Reduce) {
      step.action = slot.member ? Action::ReduceLeaf : Action::Reduce;
      if (program_.module()[slot.rule].parameter_count != 0) step.action = Action::ReduceWith;
      step.a = symbol(slot.rule);
      step.b = slot.rule;
    }
    steps_.push_back(step);
  }

  /// All the calls go together even if the token suits only some, which keeps the sites few.
  void add_call(const std::vector<SlotId>& calls) {
    if (std::ranges::none_of(calls, [&](SlotId id) { return allows(lookahead_.viable(id)); }))
      return;
    const StateId start = decided(states_.start(version_, calls));
    if (start == States::kDead) return;
    const bool with = program_[calls[0]].has_arguments();
    steps_.push_back({.action = with ? Action::CallWith : Action::Call,
                      .loops = std::ranges::any_of(calls, [&](SlotId id) { return loops(id); }),
                      .state = start,
                      .a = states_.site(start, calls),
                      .b = with ? calls[0].value : 0});
  }

  /// Terminals merge if they have the same length and leave the same tree.
  void add_shifts(const std::vector<SlotId>& terminals) {
    std::map<std::pair<uint32_t, opt::TerminalId>, Shift> shifts;
    for (const bool members : {false, true}) {
      for (const SlotId id : terminals) {
        const Slot& slot = program_[id];
        if (slot.member != members) continue;
        const auto group = session_.scanner.kinds().group_of(kind_, slot.terminal());
        if (!group) continue;
        // A member token makes its own leaf later, so it can go with either sort.
        const bool leaf = slot.leaf || (members && shifts.contains({*group, slot.terminal()}));
        Shift& shift = shifts[{*group, leaf ? slot.terminal() : opt::TerminalId()}];
        shift.seeds.push_back(slot.next);
        shift.loops |= loops(id);
      }
    }
    for (const auto& [key, shift] : shifts) {
      const auto [group, leaf] = key;
      steps_.push_back({.action = Action::Shift,
                        .loops = shift.loops,
                        .group = group,
                        .state = states_.close(Type::Plain, version_, shift.seeds),
                        .a = leaf.valid() ? symbol(program_[leaf].token) : forest::SymbolId()});
    }
  }

  runtime::Session& session_;
  const opt::Program& program_;
  States& states_;
  StateId state_;
  KindId kind_;
  bool looking_;
  VersionId version_;
  const opt::Lookahead& lookahead_;
  std::vector<Step> steps_;
};

Automaton::Automaton(runtime::Session& session)
    : session_(session),
      states_(session),
      steps_(session.budget),
      step_ids_(session.budget),
      table_(session.budget),
      blind_table_(session.budget) {
  steps_.push_back({});  // No step is numbered 0, the mark of an empty cell.
}

void Automaton::add_rows() {
  for (; rows_ < states_.size(); ++rows_) table_.add_row();
}

StepId Automaton::build(StateId state, KindId kind) {
  const bool looking = session_.options.has(opt::Feature::Lookahead);
  const StepId step = store(Builder(session_, states_, state, kind, looking).build());
  table_.set(state, kind, step);
  return step;
}

const Step& Automaton::blind_step(StateId state, KindId kind) {
  if (blind_table_.find({state, kind}) == nullptr) {
    blind_table_.insert({state, kind},
                        store(Builder(session_, states_, state, kind, false).build()));
  }
  return steps_[*blind_table_.find({state, kind})];
}

/// Equal steps share a number. A fork has its own, since its predictions depend on its kind.
StepId Automaton::store(const std::vector<Step>& steps) {
  const auto next = static_cast<uint32_t>(steps_.size());
  if (steps.size() > 1 || (steps.size() == 1 && steps[0].loops)) {
    steps_.push_back(
        {.action = Action::Fork, .a = next + 1, .b = static_cast<uint32_t>(steps.size())});
    steps_.append(steps);
    return StepId(next);
  }
  const Step step = steps.empty() ? Step{} : steps[0];
  const auto [id, fresh] = step_ids_.insert(
      {static_cast<uint32_t>(step.action), step.group, step.state, step.a, step.b}, next);
  if (fresh) steps_.push_back(step);
  return StepId(id);
}

}  // namespace sevm::vm
