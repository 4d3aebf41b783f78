#include "vm/stack_path.h"

#include <fmt/core.h>
#include <bit>

namespace sevm::vm {
namespace {

using forest::kEmpty;
using forest::Ref;
using runtime::Frames;
using runtime::Token;

/// The limits are polled, and native code is looked for, each time that this much has been read.
/// Between two tokens a task can pass through all of a grammar, so a large one gets less.
Position stretch_for(const opt::Program& program) {
  constexpr size_t kMostSteps = size_t{1} << 27;
  return static_cast<Position>(
      std::bit_floor(std::clamp<size_t>(kMostSteps / program.slot_count(), 64, 1 << 16)));
}

}  // namespace

StackPath::StackPath(runtime::Session& session, Automaton& automaton, Stack& stack,
                     NativeRunner& native)
    : session_(session),
      forest_(session.forest),
      automaton_(automaton),
      states_(automaton.states()),
      stack_(stack),
      native_(native),
      predictor_(session, automaton, stack, native),
      stretch_(stretch_for(session.program())),
      compact_(session.options.has(opt::Feature::CompactForest)),
      predicting_(session.options.has(opt::Feature::Prediction)),
      tracer_(session, automaton) {}

Outcome StackPath::run(LoneTask& task) {
  const runtime::Failures& failures = session_.failures;
  tracing_ = tracer_.active();
  while (!failures.reporting(task.position)) {
    const Position stop = std::min((task.position | (stretch_ - 1)) + 1, failures.report_from());
    Token token;
    Halt halt = Halt::No;
    if (native_.has_code()) {
      halt = session_.building ? run_until<true, true>(stop, task, token)
                               : run_until<false, true>(stop, task, token);
    } else {
      halt = session_.building ? run_until<true, false>(stop, task, token)
                               : run_until<false, false>(stop, task, token);
    }
    if (halt == Halt::Stuck) break;
    if (halt == Halt::Accepted) {
      forest_.set_root(task.tree);
      return Outcome::Accepted;
    }
    session_.budget.poll();
    native_.tier_up(counts_.interpreted_steps);
  }
  return Outcome::Switch;
}

inline StackPath::Halt StackPath::scan(Position stop, const LoneTask& task, Token& token) {
  if (task.position >= stop) return Halt::Pause;
  token = session_.scanner.scan(states_[task.state].mode, task.position);
  return Halt::No;
}

template <bool kBuilding, bool kNative>
StackPath::Halt StackPath::run_until(Position stop, LoneTask& lone, Token& token) {
  LoneTask task = lone;
  uint64_t steps = 0;
  Halt halt = scan(stop, task, token);
  while (halt == Halt::No) {
    if (kNative) {
      const Position from = task.position;
      const bool scanned = native_.run(stop, task, token);
      if (tracing_ && task.position != from) [[unlikely]] {
        tracer_.say(from, [to = task.position] {
          return fmt::format("native code runs to offset {}", to);
        });
      }
      if (!scanned) {
        halt = scan(stop, task, token);
        continue;
      }
    }
    ++steps;
    const StepId id = automaton_.step_id(task.state, token.kind);
    Step step = automaton_[id];
    if (step.action == Action::Fork) [[unlikely]] {
      const bool predict = predicting_ && !session_.failures.diagnosing();
      const auto arm = predict ? predictor_.predict(task.state, id, token) : std::nullopt;
      if (tracing_)
        tracer_.fork({task.state, stack_.back().origin, task.position}, step, arm.has_value());
      if (!arm) {
        halt = Halt::Stuck;
        break;
      }
      ++counts_.predictions;
      step = automaton_.arm(step, *arm);
    } else if (kNative && is_native(step)) {
      native_.note_miss({task.state, token.kind});
    }
    if (tracing_ && step.action != Action::Fail) [[unlikely]] {
      tracer_.step({task.state, stack_.back().origin, task.position}, Step(step), token, true);
    }
    halt = take<kBuilding>(step, stop, task, token);
  }
  counts_.interpreted_steps += steps;
  lone = task;
  return halt;
}

inline Ref StackPath::add_leaf(forest::SymbolId symbol, const LoneTask& task, Position end) {
  if (compact_) return forest_.add_node(symbol, task.tree, task.position, end, kEmpty);
  return forest_.add_link(task.tree, forest_.add_node(symbol, kEmpty, task.position, end, kEmpty));
}

template <bool kBuilding>
[[gnu::always_inline]] inline StackPath::Halt StackPath::take(const Step& step, Position stop,
                                                              LoneTask& task, Token& token) {
  const auto call = [&](FrameId frame) {
    stack_.push_back({step.site(), task.position, task.tree, task.frame});
    task = {step.state, frame, kEmpty, task.position};
    return Halt::No;
  };
  const auto reduce = [&](forest::SymbolId symbol, Ref kids) {
    const StackEntry& entry = stack_.back();
    if (kBuilding) task.tree = forest_.add_node(symbol, kEmpty, entry.origin, task.position, kids);
    task.state = states_.resume(entry.site, step.rule());
    return Halt::No;
  };
  switch (step.action) {
    case Action::Shift: {
      const Position end = session_.scanner.end_of_group(token, step.group);
      if (kBuilding && step.symbol().valid()) task.tree = add_leaf(step.symbol(), task, end);
      task.state = step.state;
      task.position = end;
      return scan(stop, task, token);
    }
    case Action::Call:
      return call(Frames::bare(states_[step.state].version));
    case Action::CallWith:
      return call(session_.evaluator.callee_frame(session_.program()[step.slot()], task.frame));
    case Action::Reduce:
      return reduce(step.symbol(), task.tree);
    case Action::ReduceWith:
      return reduce(session_.symbol(step.rule(), task.frame), task.tree);
    case Action::ReduceLeaf:
      return reduce(step.symbol(), kEmpty);
    case Action::Corner:
      task.frame = Frames::bare(states_[step.state].version);
      [[fallthrough]];
    case Action::Goto:
      task.state = step.state;
      return Halt::No;
    case Action::Return: {
      // The node was made on this path, so no one else holds it yet.
      const StackEntry entry = stack_.pop_back();
      if (kBuilding && compact_) forest_.at<forest::Node>(task.tree).prev = entry.tree;
      if (kBuilding && !compact_) task.tree = forest_.add_link(entry.tree, task.tree);
      task.state = step.state;
      task.frame = entry.frame;
      return Halt::No;
    }
    case Action::Dynamic: {
      LoneTask copy = task;  // So that `task` can stay in registers.
      const Halt halt = run_dynamic(step.slot(), stop, copy, token);
      task = copy;
      return halt;
    }
    case Action::Accept:
      return Halt::Accepted;
    default:
      return Halt::Stuck;
  }
}

StackPath::Halt StackPath::run_dynamic(opt::SlotId slot, Position stop, LoneTask& task,
                                       Token& token) {
  session_.budget.tick();
  runtime::Cursor at = {slot, task.frame, stack_.back().origin, task.position,
                        static_cast<uint32_t>(stack_.size())};
  const auto [alive, leaf] = session_.run_dynamic(at);
  if (!alive) {
    task.state = States::kDead;
    return Halt::Stuck;
  }
  if (leaf.valid() && session_.building) task.tree = add_leaf(leaf, task, at.position);
  task = {states_.at(at.slot, session_.frames.version(at.frame)), at.frame, task.tree, at.position};
  // The token was scanned for all that can come after a guard or a value, in the same grammar.
  const opt::SlotKind kind = session_.program()[slot].kind;
  const bool same_token = kind == opt::SlotKind::Guard ||
                          (kind == opt::SlotKind::Compute && !session_.program().changes_grammar());
  return same_token ? Halt::No : scan(stop, task, token);
}

}  // namespace sevm::vm
