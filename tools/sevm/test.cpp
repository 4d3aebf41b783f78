#include "sevm/commands.h"

namespace sevm::cli {

Exit run_test(const Context& /*context*/) {
  report(plain_error("`sevm test` is not implemented"));
  return Exit::Invalid;
}

}  // namespace sevm::cli
