#include "vm/machine.h"

namespace sevm::vm {

Machine::Machine(runtime::Session& session, std::unique_ptr<CodeSource> code)
    : session_(session),
      code_(std::move(code)),
      automaton_(session),
      chart_(automaton_.states(), session.frames, session.budget),
      native_(session, automaton_, chart_.stack(), code_.get()),
      scheduler_(session, automaton_, chart_, native_),
      stack_path_(session, automaton_, chart_.stack(), native_) {}

bool Machine::run() {
  chart_.clear();
  scheduler_.clear();
  LoneTask task{automaton_.goal()};
  Outcome outcome = Outcome::Switch;
  while (outcome == Outcome::Switch) {
    if (session_.options.has(opt::Feature::StackPath)) outcome = stack_path_.run(task);
    if (outcome == Outcome::Switch) outcome = scheduler_.run(task);
  }
  if (outcome == Outcome::Accepted) scheduler_.complete_forest();
  return outcome == Outcome::Accepted;
}

void Machine::count(runtime::Counters& counters) const {
  const Scheduler::Counts& general = scheduler_.counts();
  counters["states"] += automaton_.states().size();
  counters["versions"] += session_.versions.size();
  counters["texts_compiled"] += session_.versions.texts_compiled();
  counters["frames"] += session_.frames.interned();
  counters["oracle_steps"] += session_.oracle_steps();
  counters["interpreted_steps"] += stack_path_.counts().interpreted_steps;
  counters["predictions"] += stack_path_.counts().predictions;
  counters["prediction_misses"] += stack_path_.simulations();
  counters["forks"] += general.episodes;
  counters["replays"] += scheduler_.replays();
  counters["tasks"] += general.tasks;
  counters["entries"] += general.entries;
  counters["most_entries"] += general.most_entries;
  counters["reductions"] += general.reductions;
  counters["merges"] += general.merges;
  counters["leo_jumps"] += general.leo_jumps;
  counters["collections"] += general.collections;
  native_.count(counters);
}

}  // namespace sevm::vm
