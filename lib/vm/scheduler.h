// General mode: runs any number of tasks over the chart, in order of position.
//
// Calls merge if they agree in start state and frame; reductions if they agree in entry and rule;
// and resumed tasks if they agree in state, entry and frame, in which case their trees are packed.
// All three tables cover the current position only. That bounds the work by the cube of the input.
#pragma once

#include "vm/leo.h"
#include "vm/native_runner.h"
#include "vm/replayer.h"
#include "vm/tracer.h"

namespace sevm::vm {

class Scheduler {
 public:
  struct Counts {
    uint64_t episodes = 0;
    uint64_t tasks = 0;
    uint64_t entries = 0;
    uint64_t reductions = 0;
    uint64_t merges = 0;
    uint64_t leo_jumps = 0;
    uint64_t collections = 0;
    uint64_t most_entries = 0;
  };

  Scheduler(runtime::Session& session, Automaton& automaton, Chart& chart, NativeRunner& native);

  void clear() { leo_.clear(); }
  /// Goes on from `lone`. On Outcome::Switch one task is left, and it is back in `lone`.
  Outcome run(LoneTask& lone);
  /// Must follow acceptance, in either mode.
  void complete_forest() { leo_.complete_forest(); }
  const Counts& counts() const { return counts_; }
  uint64_t replays() const { return replayer_.replays(); }

 private:
  struct Scan {
    uint64_t round = 0;
    runtime::Token token;
  };
  struct EmptyReduction {
    mir::RuleId rule;
    forest::Ref node;
    uint32_t next;
  };

  void begin_position(Position position);
  void take_next_position();
  runtime::Token token(StateId state);
  template <class Visit>
  void for_each_step(StateId state, EntryId entry, const runtime::Token& token, const Visit& visit);

  void run(Task task);
  void take(Task task, const Step& step, const runtime::Token& token);
  void move(Task task, Position position, forest::SymbolId leaf);
  void call(Task task, const Step& step);
  void reduce(Leo::Jump reduction, KindId kind);
  void complete(EntryId entry, mir::RuleId rule, forest::Ref node);
  void resume(Waiter waiter, StateId state, EntryId corners, forest::Ref node);
  void merge(Task task, forest::Ref child);
  void run_dynamic(Task task, opt::SlotId slot);
  void report(Task task, const runtime::Token& token);

  runtime::Session& session_;
  forest::Forest& forest_;
  Automaton& automaton_;
  States& states_;
  NativeRunner& native_;
  Chart& chart_;
  Leo leo_;
  Replayer replayer_;
  bool may_replay_;
  Tracer tracer_;
  bool tracing_ = false;
  Counts counts_;
  uint64_t leo_until_ = 0;
  forest::Ref accepted_ = forest::kNone;
  Buffer<PendingTask> pending_;  // A heap, the nearest position first.

  // For the current position.
  Position position_ = 0;
  Position token_start_ = 0;
  uint64_t round_ = 0;
  bool reporting_ = false;
  Buffer<Task> ready_;
  Buffer<Scan> scans_;  // By mode.
  Buffer<EmptyReduction> empty_reductions_;
  KeyMap<2> calls_;
  KeyMap<2> reductions_;
  KeyMap<3> tasks_;
};

}  // namespace sevm::vm
