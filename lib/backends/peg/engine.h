// The PEG back end: ordered backtracking on two explicit stacks, for the grammars in which that
// finds the one tree that the VM would.
#pragma once

#include <memory>

#include "runtime/session.h"

namespace sevm::peg {

struct Analysis;
struct Code;
struct Workspace;

class Engine final : public runtime::Engine {
 public:
  /// Throws runtime::CannotRun. Without `memoise`, time can be exponential.
  Engine(runtime::Session& session, bool memoise);
  ~Engine() override;

  bool run() override;
  std::string lowered(mir::RuleId rule) override;
  void count(runtime::Counters& counters) const override;

 private:
  runtime::Session& session_;
  std::unique_ptr<Analysis> analysis_;
  std::unique_ptr<Code> code_;
  std::unique_ptr<Code> diagnosing_code_;  // Made at the first rejection.
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace sevm::peg
