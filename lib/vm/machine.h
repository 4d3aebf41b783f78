// The Earley virtual machine: the stack path while one task is alive, and the scheduler otherwise.
#pragma once

#include "vm/scheduler.h"
#include "vm/stack_path.h"

namespace sevm::vm {

class Machine final : public runtime::Engine {
 public:
  /// Without a source of native code it only interprets.
  Machine(runtime::Session& session, std::unique_ptr<CodeSource> code);

  void prepare() override { native_.tier_up(stack_path_.counts().interpreted_steps); }
  bool run() override;
  void count(runtime::Counters& counters) const override;

 private:
  runtime::Session& session_;
  std::unique_ptr<CodeSource> code_;
  Automaton automaton_;
  Chart chart_;
  NativeRunner native_;
  Scheduler scheduler_;
  StackPath stack_path_;
};

}  // namespace sevm::vm
