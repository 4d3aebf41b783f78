// `sevm convert`: an ABNF or PEG grammar, printed as .sevm.
#include <utility>

#include "grammar/notation.h"
#include "grammar/printer.h"
#include "sevm/commands.h"

namespace sevm::cli {

Exit run_convert(const Arguments& arguments) {
  const std::string& path = arguments.grammar;
  if (grammar::notation_of(path) == grammar::Notation::Sevm) {
    Diagnostic error = plain_error("only ABNF and PEG grammars are converted", path);
    error.help = "the name of such a file ends in .abnf or .peg";
    report(error);
    return Exit::Invalid;
  }
  std::string text;
  const auto convert = [&](grammar::Grammar syntax, Diagnostics& diagnostics, Budget& budget) {
    text = grammar::as_sevm(std::move(syntax), diagnostics, budget);
  };
  const api::Compiled compiled =
      api::Grammar::from_file(path, {.limits = arguments.limits(), .use_syntax = convert});
  for (const Diagnostic& diagnostic : compiled.diagnostics) report(diagnostic);
  return compiled.grammar ? write(Stream::Out, text)
                          : exit_for(static_cast<sevm_status>(compiled.status));
}

}  // namespace sevm::cli
