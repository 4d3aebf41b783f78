// Tells the session's trace and profile about the VM's steps.
#pragma once

#include "vm/automaton.h"

namespace sevm::vm {

class Tracer {
 public:
  Tracer(runtime::Session& session, Automaton& automaton)
      : session_(session), automaton_(automaton), states_(automaton.states()) {}

  bool active() const { return session_.trace || session_.profile != nullptr; }

  struct At {
    StateId state;
    Position origin = 0;
    Position position = 0;
  };
  /// A task takes `step`, alone or in general mode.
  void step(const At& task, const Step& step, const runtime::Token& token, bool alone);
  /// The lone task meets a fork, which the predictor has settled or not.
  void fork(const At& task, const Step& fork, bool settled);
  /// Anything else. `text` is called only if there is a trace.
  template <class Text>
  void say(Position position, const Text& text) {
    if (session_.trace) session_.trace(position, text());
  }
  std::string name(mir::RuleId rule) const;

 private:
  std::vector<mir::RuleId> rules_of(StateId state) const;
  std::vector<mir::RuleId> rules_of(const At& task, const Step& step) const;
  std::string describe(StateId state) const;
  std::string describe(const At& task, const Step& step, const runtime::Token& token);
  std::string callees(SiteId site) const;

  runtime::Session& session_;
  Automaton& automaton_;
  States& states_;
};

}  // namespace sevm::vm
