// The commands, one to a file. Each starts from a grammar that compiled.
// They compile and parse through sevm.h, and look behind its handles only to print.
#pragma once

#include <memory>

#include "api/handles.h"
#include "sevm/arguments.h"

namespace sevm::cli {

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

struct Context {
  Arguments arguments;
  Owned<sevm_grammar> grammar{nullptr, sevm_grammar_delete};
  Owned<sevm_diagnostics> diagnostics{nullptr, sevm_diagnostics_delete};
  double compile_seconds = 0;
};

Exit run_parse(const Context& context);
Exit run_check(const Context& context);
Exit run_mir(const Context& context);
Exit run_trace(const Context& context);
Exit run_inspect(const Context& context);
Exit run_test(const Context& context);
Exit run_convert(const Context& context);

}  // namespace sevm::cli
