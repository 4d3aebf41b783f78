// `sevm check`: a grammar's errors or, if it has none, its warnings.
#include "mir/lint/lint.h"
#include "sevm/commands.h"

namespace sevm::cli {

Exit run_check(const Arguments& arguments) {
  const auto lint = [](const grammar::Grammar& syntax, Diagnostics& diagnostics, Budget& budget) {
    const Diagnostics warnings = mir::lint::warnings_of(syntax, budget);
    diagnostics.insert(diagnostics.end(), warnings.begin(), warnings.end());
  };
  const api::Compiled compiled = api::Grammar::from_file(
      arguments.grammar, {.limits = arguments.limits(), .use_syntax = lint});
  for (const Diagnostic& diagnostic : compiled.diagnostics) report(diagnostic);
  return exit_for(static_cast<sevm_status>(compiled.status));
}

}  // namespace sevm::cli
