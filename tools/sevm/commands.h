// The commands, one to a file. Each starts from a grammar that compiled.
#pragma once

#include "api/grammar.h"
#include "sevm/arguments.h"

namespace sevm::cli {

struct Context {
  Arguments arguments;
  api::Compiled compiled;
  double compile_seconds = 0;
};

Exit run_parse(const Context& context);
Exit run_check(const Context& context);
Exit run_mir(const Context& context);

}  // namespace sevm::cli
