// The interpreter for a lone task. While one task is alive the chart is a stack: nothing is hashed
// or queued, and a node is linked to its sibling in place. At a fork that the predictor cannot
// settle, the task goes to the scheduler.
//
// With native code at hand, this loop runs only the steps that the code leaves to it.
#pragma once

#include "vm/native_runner.h"
#include "vm/predictor.h"
#include "vm/tracer.h"

namespace sevm::vm {

class StackPath {
 public:
  struct Counts {
    uint64_t interpreted_steps = 0;
    uint64_t predictions = 0;
  };

  StackPath(runtime::Session& session, Automaton& automaton, Stack& stack, NativeRunner& native);

  /// Runs `task` until it is accepted, or must go to the scheduler: where it fails, too.
  Outcome run(LoneTask& task);

  const Counts& counts() const { return counts_; }
  uint64_t simulations() const { return predictor_.simulations(); }

 private:
  enum class Halt { No, Pause, Accepted, Stuck };

  template <bool kBuilding, bool kNative>
  Halt run_until(Position stop, LoneTask& lone, runtime::Token& token);
  template <bool kBuilding>
  Halt take(const Step& step, Position stop, LoneTask& task, runtime::Token& token);
  Halt run_dynamic(opt::SlotId slot, Position stop, LoneTask& task, runtime::Token& token);
  Halt scan(Position stop, const LoneTask& task, runtime::Token& token);
  forest::Ref add_leaf(forest::SymbolId symbol, const LoneTask& task, Position end);

  runtime::Session& session_;
  forest::Forest& forest_;
  Automaton& automaton_;
  States& states_;
  Stack& stack_;
  NativeRunner& native_;
  Predictor predictor_;
  Position stretch_;  // A power of two.
  bool compact_;
  bool predicting_;
  Tracer tracer_;
  bool tracing_ = false;
  Counts counts_;
};

}  // namespace sevm::vm
