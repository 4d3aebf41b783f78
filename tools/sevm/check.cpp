// `sevm check`: the warnings of a grammar that has no error.
#include "grammar/notation.h"
#include "mir/lint/lint.h"
#include "mir/lower.h"
#include "sevm/commands.h"

namespace sevm::cli {

Exit run_check(const Context& context) {
  for (const Diagnostic& warning : context.diagnostics->items) report(warning);
  const Arguments& arguments = context.arguments;
  // The other warnings are about how a grammar is written, which MIR no longer says.
  if (grammar::folded(arguments.grammar).ends_with(".mir")) return Exit::Ok;

  // A compiled grammar keeps its text but not its syntax tree, and a pipe cannot be read again.
  const Source& source = *context.grammar->grammar->module().sources[0];
  Budget budget;
  budget.start(api::limits_in(arguments.compile).value_or(Limits()));
  Diagnostics diagnostics;
  const std::optional<grammar::Grammar> syntax =
      grammar::load_text(source.name, source.text, {}, diagnostics, budget);
  // An import may have changed since it was compiled.
  if (syntax && mir::lower(*syntax, diagnostics, budget)) {
    diagnostics = mir::lint::warnings_of(*syntax, budget);
  }
  for (const Diagnostic& diagnostic : diagnostics) report(diagnostic);
  return has_errors(diagnostics) ? Exit::Invalid : Exit::Ok;
}

}  // namespace sevm::cli
