// `sevm mir`: the MIR of a grammar, or of one rule, as text.
#include "sevm/commands.h"

namespace sevm::cli {

Exit run_mir(const Context& context) {
  const Arguments& arguments = context.arguments;
  if (const auto text = context.compiled.grammar->mir_text(arguments.rule)) {
    return write_result(*text);
  }
  report(plain_error("there is no rule named " + quote(arguments.rule), arguments.grammar));
  return Exit::Invalid;
}

}  // namespace sevm::cli
