#include "backends/peg/engine.h"

#include "backends/peg/lower.h"
#include "backends/peg/machine.h"

namespace sevm::peg {

Engine::Engine(runtime::Session& session, bool memoise)
    : session_(session),
      analysis_(std::make_unique<Analysis>(session)),
      code_(lower(session, *analysis_, session.options.has(opt::Feature::Lookahead))),
      workspace_(std::make_unique<Workspace>(session, memoise)) {
  // Both kinds of code have the same selections, in the same order.
  for (size_t row = 0; row < code_->selections.size(); ++row) workspace_->arms.add_row();
}

Engine::~Engine() = default;

bool Engine::run() {
  if (!session_.failures.diagnosing()) return execute(session_, *code_, *workspace_);
  if (!diagnosing_code_) diagnosing_code_ = lower(session_, *analysis_, false);
  return execute(session_, *diagnosing_code_, *workspace_);
}

std::string Engine::lowered(mir::RuleId rule) { return listing(session_.program(), *code_, rule); }

void Engine::count(runtime::Counters& counters) const {
  counters["pushes"] += workspace_->pushes;
  counters["pops"] += workspace_->pops;
  workspace_->memo.count(counters);
}

}  // namespace sevm::peg
