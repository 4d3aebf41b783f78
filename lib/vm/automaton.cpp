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
  Builder(Automaton& automaton, StateId state, KindId kind, bool looking)
      : automaton_(automaton),
        session_(automaton.session_),
        program_(session_.program()),
        states_(automaton.states_),
        kind_(kind),
        looking_(looking),
        version_(states_[state].version),
        lookahead_(session_.versions.lookahead(version_)) {
    // A start state was decided by the call, since its site depends on the outcome.
    state_ = states_[state].type == Type::Plain ? decided(state) : state;
  }

  std::vector<Step> build() && {
    const States::Info info = states_[state_];
    if (info.type == Type::Resume || info.type == Type::BarrierResume) {
      add_resumptions();
    } else if (allows(info.viable)) {
      info.split ? add_forks() : add_items();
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

  void add_forks() {
    const auto span = states_.items(state_);
    session_.budget.tick(static_cast<int64_t>(span.size()));
    for (const uint32_t item : std::vector(span.begin(), span.end())) {
      add_if_viable(Action::Goto, states_.at(Item::slot(item), version_));
    }
  }

  void add_items() {
    Digest& digest = automaton_.digest(state_);
    session_.budget.tick(static_cast<int64_t>(1 + digest.others.size()));
    for (const SlotId id : digest.others) {
      if (!allows(lookahead_.viable(id))) continue;
      program_[id].kind == SlotKind::Call ? add_call({id}) : add_single(id);
    }
    // All the calls go together even if the token suits only some, which keeps the sites few.
    if (!digest.calls.empty() && allows(digest.calls_viable)) {
      digest.call ? steps_.push_back(*digest.call) : add_call(digest.calls, &digest.call);
    }
    add_shifts(digest);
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

  void add_call(const std::vector<SlotId>& calls, std::optional<Step>* remembered = nullptr) {
    const StateId undecided = states_.start(version_, calls);
    const StateId start = decided(undecided);
    if (start == States::kDead) return;
    const bool with = program_[calls[0]].has_arguments();
    steps_.push_back({.action = with ? Action::CallWith : Action::Call,
                      .loops = std::ranges::any_of(calls, [&](SlotId id) { return loops(id); }),
                      .state = start,
                      .a = states_.site(start, calls),
                      .b = with ? calls[0].value : 0});
    if (remembered != nullptr && !states_[undecided].guarded) *remembered = steps_.back();
  }

  /// Terminals merge if they have the same length and leave the same tree.
  void add_shifts(const Digest& digest) {
    std::map<std::pair<uint32_t, opt::TerminalId>, Shift> shifts;
    uint32_t group = 0;
    for (const uint32_t entry : session_.scanner.kinds()[kind_]) {
      if (entry == opt::Kinds::kGroupEnd) ++group;
      const opt::TerminalId terminal(entry);
      const auto wanting = slots_under(digest.terminals, terminal);
      const bool leaves =
          std::ranges::any_of(wanting, [&](auto item) { return program_[item.second].leaf; });
      for (const auto& [ignored, id] : wanting) {
        // A member token makes its own leaf later, so it can go with either sort.
        Shift& shift = shifts[{group, leaves ? terminal : opt::TerminalId()}];
        shift.seeds.push_back(program_[id].next);
        shift.loops |= loops(id);
      }
    }
    for (auto& [key, shift] : shifts) {
      const opt::TerminalId leaf = key.second;
      steps_.push_back({.action = Action::Shift,
                        .loops = shift.loops,
                        .group = key.first,
                        .state = states_.at(shift.seeds, version_),
                        .a = leaf.valid() ? symbol(program_[leaf].token) : forest::SymbolId()});
    }
  }

  Automaton& automaton_;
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
      blind_table_(session.budget),
      charge_(session.budget) {
  steps_.push_back({});  // No step is numbered 0, the mark of an empty cell.
}

Automaton::Digest& Automaton::digest(StateId state) {
  const auto [found, fresh] = digests_.try_emplace(state);
  Digest& digest = found->second;
  if (!fresh) return digest;
  charge_.add(sizeof(Digest) + states_.items(state).size() * sizeof(uint64_t));
  std::vector<opt::SetId> viable;
  for (const uint32_t item : states_.items(state)) {
    const SlotId id = Item::slot(item);
    const Slot& slot = session_.program()[id];
    if (Item::waits(item)) continue;
    if (slot.kind == SlotKind::Terminal) {
      digest.terminals.emplace_back(slot.terminal(), id);
    } else if (slot.kind == SlotKind::Call && !slot.has_arguments()) {
      digest.calls.push_back(id);
      viable.push_back(session_.versions.lookahead(states_[state].version).viable(id));
    } else {
      digest.others.push_back(id);
    }
  }
  std::ranges::sort(digest.terminals);
  digest.calls_viable = session_.versions.sets().unite(viable);
  return digest;
}

void Automaton::add_rows() {
  for (; rows_ < states_.size(); ++rows_) table_.add_row();
}

StepId Automaton::build(StateId state, KindId kind) {
  const bool looking = session_.options.has(opt::Feature::Lookahead);
  const StepId step = store(Builder(*this, state, kind, looking).build());
  table_.set(state, kind, step);
  return step;
}

const Step& Automaton::blind_step(StateId state, KindId kind) {
  if (blind_table_.find({state, kind}) == nullptr) {
    blind_table_.insert({state, kind}, store(Builder(*this, state, kind, false).build()));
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
