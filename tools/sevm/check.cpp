// `sevm check`: the warnings of a grammar that has no error.
#include "sevm/commands.h"

namespace sevm::cli {

Exit run_check(const Context& context) {
  for (const Diagnostic& warning : context.diagnostics->items) report(warning);
  return Exit::Ok;
}

}  // namespace sevm::cli
