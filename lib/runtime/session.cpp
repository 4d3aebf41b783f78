#include "runtime/session.h"

namespace sevm::runtime {

Session::Session(std::shared_ptr<const opt::Program> program, const opt::Options& options,
                 ExtensionCompiler compiler, Budget& budget)
    : options(options),
      budget(budget),
      versions(std::move(program), std::move(compiler), budget),
      frames(budget),
      scanner(versions, tokens_, options, budget),
      evaluator(versions, frames, scanner, budget),
      predicates(versions, frames, scanner, evaluator, budget),
      forest(budget),
      token_evaluator_(versions, frames, scanner, budget),
      tokens_(versions, frames, scanner, token_evaluator_, budget) {
  predicates.set_token_oracle(tokens_);
}

void Session::start(std::string_view text, bool build_forest, Position report_from) {
  input = text;
  building = build_forest;
  frames.clear();
  forest.clear();
  failures.start(report_from);
  scanner.set_input(text);
  evaluator.set_input(text);
  token_evaluator_.set_input(text);
  predicates.set_input(text);
  tokens_.set_input(text);
}

Session::Moved Session::run_dynamic(Cursor& at) {
  const opt::Slot& slot = program()[at.slot];
  if (slot.kind == opt::SlotKind::Compute) return {evaluator.compute(at)};
  if (slot.kind == opt::SlotKind::Guard) {
    at.slot = predicates.holds(at) ? slot.next : slot.other;
    return {at.slot != opt::Program::kStop};
  }
  const bool echo = slot.kind == opt::SlotKind::Echo;
  if (echo ? evaluator.echo(at) : predicates.call_token(at)) {
    if (echo) return {true};
    return {true, symbol(program()[slot.match()].rule, evaluator.callee_frame(slot, at.frame))};
  }
  if (slot.is(mir::Op::CtlMatchRun)) failures.reach(at.position, scanner.skip_layout(at.position));
  if (failures.reporting(at.position)) {
    failures.want(scanner.skip_layout(at.position),
                  {at.slot, at.origin, echo ? evaluator.echoed(slot, at.frame) : ""});
  }
  return {};
}

}  // namespace sevm::runtime
