#include "vm/scheduler.h"

#include <algorithm>

namespace sevm::vm {
namespace {

using forest::kEmpty;
using forest::kNone;
using forest::Ref;
using runtime::Frames;
using runtime::Token;

/// Chains shorter than this are cheaper to walk than to remember.
constexpr size_t kReductionsBeforeLeo = 16;
/// After a long chain, another is expected for so many positions.
constexpr uint64_t kRoundsOfLeo = 16;

constexpr auto kLater = [](const PendingTask& a, const PendingTask& b) {
  return a.position > b.position;
};

}  // namespace

Scheduler::Scheduler(runtime::Session& session, Automaton& automaton, Chart& chart,
                     NativeRunner& native)
    : session_(session),
      forest_(session.forest),
      automaton_(automaton),
      states_(automaton.states()),
      native_(native),
      chart_(chart),
      leo_(session, automaton, chart),
      replayer_(session, states_, chart, native),
      may_replay_(session.options.has(opt::Feature::Replay) &&
                  session.options.has(opt::Feature::StackPath) && !session.program().uses_frames()),
      tracer_(session, automaton),
      pending_(session.budget),
      ready_(session.budget),
      scans_(session.budget),
      empty_reductions_(session.budget),
      calls_(session.budget),
      reductions_(session.budget),
      tasks_(session.budget) {}

Outcome Scheduler::run(LoneTask& lone) {
  ++counts_.episodes;
  accepted_ = kNone;
  tracing_ = tracer_.active();
  if (may_replay_ && !tracing_ && !session_.failures.diagnosing() && replayer_.replay(lone))
    return Outcome::Switch;
  begin_position(lone.position);
  ready_.push_back({lone.state, chart_.top(), session_.frames.share(lone.frame), lone.tree});
  const bool may_switch = session_.options.has(opt::Feature::StackPath);
  for (;;) {
    while (!ready_.empty()) run(ready_.pop_back());
    if (pending_.empty()) break;
    counts_.most_entries = std::max<uint64_t>(counts_.most_entries, chart_.pool_size());
    if (chart_.is_crowded(leo_.memo_count())) {
      ++counts_.collections;
      replayer_.give_up();
      chart_.collect(pending_);
      leo_.forget();
    }
    take_next_position();
    if (!pending_.empty()) replayer_.give_up();
    if (may_switch && ready_.size() == 1 && pending_.empty() && !reporting_) {
      const Task task = ready_.pop_back();
      chart_.move_to_stack(task.entry);
      tracer_.say(position_, [] { return "one task is left: the chart is a stack again"; });
      lone = {task.state, task.frame, task.tree, position_};
      replayer_.note_end(lone);
      return Outcome::Switch;
    }
  }
  replayer_.give_up();
  forest_.set_root(accepted_);
  return accepted_ == kNone ? Outcome::Rejected : Outcome::Accepted;
}

void Scheduler::begin_position(Position position) {
  position_ = position;
  token_start_ = session_.scanner.skip_layout(position);
  session_.failures.reach(position, token_start_);
  reporting_ = session_.failures.reporting(position);
  ++round_;
  empty_reductions_.clear();
  calls_.clear();
  reductions_.clear();
  tasks_.clear();
}

/// All the tasks that have shifted to a position are known before any runs, so they merge without
/// the link that a later arrival would need.
void Scheduler::take_next_position() {
  begin_position(pending_[0].position);
  while (!pending_.empty() && pending_[0].position == position_) {
    std::pop_heap(pending_.begin(), pending_.end(), kLater);
    const Task task = pending_.pop_back().task;
    const auto [index, fresh] =
        tasks_.insert({task.state, task.entry, task.frame}, static_cast<uint32_t>(ready_.size()));
    if (fresh) {
      ready_.push_back(task);
    } else if (Ref& tree = ready_[index].tree; tree != task.tree) {
      ++counts_.merges;
      tree = forest_.add_link(tree, kNone, task.tree);
    }
  }
  tasks_.clear();
}

inline Token Scheduler::token(StateId state) {
  const ModeId mode = states_[state].mode;
  if (mode >= scans_.size()) [[unlikely]] {
    scans_.resize(mode + 1);
  }
  if (scans_[mode].round != round_) {
    scans_[mode] = {round_, native_.scan(mode, token_start_)};
    replayer_.note_scan(mode, position_, scans_[mode].token);
  }
  return scans_[mode].token;
}

template <class Visit>
void Scheduler::for_each_step(StateId state, EntryId entry, const Token& token,
                              const Visit& visit) {
  const Step step =
      reporting_ ? automaton_.blind_step(state, token.kind) : automaton_.step(state, token.kind);
  const bool forks = step.action == Action::Fork;
  for (uint32_t index = 0; index < (forks ? step.count() : 1); ++index) {
    const Step arm = forks ? automaton_.arm(step, index) : step;
    if (tracing_) [[unlikely]] {
      tracer_.step({state, chart_.origin(entry), position_}, Step(arm), token, false);
    }
    visit(arm);
  }
}

void Scheduler::run(Task task) {
  ++counts_.tasks;
  replayer_.note_task(task.entry);
  session_.budget.tick();
  // Only the stack path hands over a task in a resume state.
  const States::Type type = states_[task.state].type;
  if (type == States::Type::BarrierResume) {
    return complete(task.entry, states_.resume_of(task.state).rule, task.tree);
  }
  if (type == States::Type::Resume) {
    return resume(chart_.first_waiter(task.entry), task.state, task.entry, task.tree);
  }
  const Token ahead = token(task.state);
  if (reporting_) [[unlikely]] {
    report(task, ahead);
  }
  for_each_step(task.state, task.entry, ahead, [&](const Step& step) { take(task, step, ahead); });
}

inline void Scheduler::take(Task task, const Step& step, const Token& token) {
  switch (step.action) {
    case Action::Shift:
      if (step.group != 0) replayer_.give_up();
      return move({step.state, task.entry, task.frame, task.tree},
                  session_.scanner.end_of_group(token, step.group), step.symbol());
    case Action::Call:
    case Action::CallWith:
      return call(task, step);
    case Action::Reduce:
      return reduce({task.entry, step.rule(), step.symbol(), task.tree}, token.kind);
    case Action::ReduceWith:
      return reduce({task.entry, step.rule(), session_.symbol(step.rule(), task.frame), task.tree},
                    token.kind);
    case Action::ReduceLeaf:
      return reduce({task.entry, step.rule(), step.symbol(), kEmpty}, token.kind);
    case Action::Goto:
      return ready_.push_back({step.state, task.entry, task.frame, task.tree});
    case Action::Dynamic:
      replayer_.give_up();
      return run_dynamic(task, step.slot());
    case Action::Accept:
      replayer_.give_up();
      accepted_ = accepted_ == kNone || accepted_ == task.tree
                      ? task.tree
                      : forest_.add_link(accepted_, kNone, task.tree);
      return;
    default:
      return;
  }
}

void Scheduler::move(Task task, Position position, forest::SymbolId leaf) {
  if (leaf.valid() && session_.building) {
    task.tree = forest_.add_node(leaf, task.tree, position_, position, kEmpty);
  }
  if (position == position_) return merge(task, kNone);
  pending_.push_back({position, task});
  std::push_heap(pending_.begin(), pending_.end(), kLater);
}

/// Readies `task`, with `child` added to its tree, or packs that tree into an equal task's.
inline void Scheduler::merge(Task task, Ref child) {
  const auto [handle, fresh] = tasks_.insert({task.state, task.entry, task.frame});
  if (fresh) {
    const Ref tree = session_.building ? forest_.add_link(task.tree, child) : kEmpty;
    handle = static_cast<uint32_t>(tree);
    ready_.push_back({task.state, task.entry, task.frame, tree});
  } else {
    ++counts_.merges;
    tracer_.say(position_,
                [] { return "merge: an equal task is there already, and gets another tree"; });
    if (session_.building) forest_.pack_link(Ref{handle}, task.tree, child);
  }
}

void Scheduler::call(Task task, const Step& step) {
  const FrameId frame =
      step.action == Action::Call
          ? Frames::bare(states_[step.state].version)
          : session_.evaluator.callee_frame(session_.program()[step.slot()], task.frame);
  const auto [index, fresh] = calls_.insert({step.state, frame});
  if (fresh) {
    ++counts_.entries;
    index = chart_.add_entry(position_);
    ready_.push_back({step.state, EntryId(index), frame, kEmpty});
  }
  const EntryId entry(index);
  const Waiter waiter = {step.site(), task.entry, task.tree, task.frame};
  chart_.add_waiter(entry, waiter);
  // The callee may have matched nothing already.
  for (uint32_t at = *chart_.empty_reductions(entry); at != Chart::kNil;) {
    const EmptyReduction reduction = empty_reductions_[at];
    resume(waiter, states_.resume(waiter.site, reduction.rule), {}, reduction.node);
    at = reduction.next;
  }
}

void Scheduler::reduce(Leo::Jump reduction, KindId kind) {
  for (bool jumped = false;; jumped = true) {
    const auto [entry, rule, symbol, kids, length] = reduction;
    const auto [index, fresh] = reductions_.insert({entry, rule});
    if (!fresh) {
      ++counts_.merges;
      tracer_.say(position_,
                  [] { return "merge: that node is there already, and gets another derivation"; });
      if (session_.building) forest_.pack_node(Ref{index}, kids);
      return;
    }
    ++counts_.reductions;
    const Position origin = chart_.origin(entry);
    const Ref node =
        session_.building ? forest_.add_node(symbol, kEmpty, origin, position_, kids) : kEmpty;
    index = static_cast<uint32_t>(node);

    if (origin == position_) {
      if (uint32_t* latest = chart_.empty_reductions(entry)) {
        empty_reductions_.push_back({rule, node, *latest});
        *latest = static_cast<uint32_t>(empty_reductions_.size() - 1);
      }
    } else if ((reductions_.size() > kReductionsBeforeLeo || round_ < leo_until_) && !jumped &&
               !reporting_ && session_.options.has(opt::Feature::Leo)) {
      replayer_.give_up();
      if (const auto top = leo_.jump(entry, rule, node, kind, position_)) {
        ++counts_.leo_jumps;
        tracer_.say(position_, [&] {
          return "jump along a chain of reductions, to " + tracer_.name(top->rule);
        });
        if (top->length >= Leo::kLongChain) leo_until_ = round_ + kRoundsOfLeo;
        reduction = *top;
        continue;
      }
    }
    return complete(entry, rule, node);
  }
}

void Scheduler::complete(EntryId entry, mir::RuleId rule, Ref node) {
  const Waiter first = chart_.first_waiter(entry);
  resume(first, states_.resume(first.site, rule), entry, node);
  chart_.for_each_other_waiter(entry, [&](const Waiter& waiter) {
    session_.budget.tick();
    resume(waiter, states_.resume(waiter.site, rule), {}, node);
  });
}

/// Resumes one waiter with `node` and, if `corners` is valid, that entry's left corners too.
void Scheduler::resume(Waiter waiter, StateId state, EntryId corners, Ref node) {
  for_each_step(state, waiter.entry, token(state), [&](const Step& step) {
    if (step.action == Action::Return) {
      merge({step.state, waiter.entry, waiter.frame, waiter.tree}, node);
    } else if (step.action == Action::Corner && corners.valid()) {
      // There is one for each reduction, so these need no merging.
      ready_.push_back({step.state, corners, Frames::bare(states_[step.state].version), node});
    }
  });
}

void Scheduler::run_dynamic(Task task, opt::SlotId slot) {
  runtime::Cursor at = {slot, task.frame, chart_.origin(task.entry), position_};
  const auto [alive, leaf] = session_.run_dynamic(at);
  if (!alive) return;
  const StateId state = states_.at(at.slot, session_.frames.version(at.frame));
  move({state, task.entry, at.frame, task.tree}, at.position, leaf);
}

void Scheduler::report(Task task, const Token& token) {
  for (const uint32_t item : states_.items(task.state)) {
    const opt::SlotId id = opt::Item::slot(item);
    const opt::Slot& slot = session_.program()[id];
    if (slot.kind != opt::SlotKind::Terminal) continue;
    if (session_.scanner.kinds().group_of(token.kind, slot.terminal())) continue;
    session_.failures.want(token_start_, {id, chart_.origin(task.entry)});
  }
}

}  // namespace sevm::vm
