#include "sevm/commands.h"

namespace sevm::cli {

Exit run_inspect(const Context& /*context*/) {
  report(plain_error("`sevm inspect` is not implemented"));
  return Exit::Invalid;
}

}  // namespace sevm::cli
