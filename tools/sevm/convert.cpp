// `sevm convert`: an ABNF or PEG grammar, printed as .sevm.
#include <utility>

#include "grammar/notation.h"
#include "grammar/printer.h"
#include "sevm/commands.h"

namespace sevm::cli {

Exit run_convert(const Context& context) {
  const std::string& path = context.arguments.grammar;
  if (grammar::notation_of(path) == grammar::Notation::Sevm) {
    Diagnostic error = plain_error("only ABNF and PEG grammars are converted", path);
    error.help = "the name of such a file ends in .abnf or .peg";
    report(error);
    return Exit::Invalid;
  }
  // A compiled grammar keeps its text but not its syntax tree, and a pipe cannot be read again.
  const Source& source = *context.grammar->grammar->module().sources[0];
  Diagnostics diagnostics;
  Budget budget;
  budget.start(api::limits_in(context.arguments.compile).value_or(Limits()));
  std::optional<grammar::Grammar> syntax =
      grammar::load_text(source.name, source.text, {}, diagnostics, budget);
  const std::string text = syntax ? grammar::as_sevm(*std::move(syntax), diagnostics) : "";
  for (const Diagnostic& diagnostic : diagnostics) report(diagnostic);
  return has_errors(diagnostics) ? Exit::Invalid : write_result(text);
}

}  // namespace sevm::cli
