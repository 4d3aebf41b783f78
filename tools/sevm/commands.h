// The commands, one to a file. Those that run a grammar compile and parse through sevm.h, and look
// behind its handles only to print.
#pragma once

#include <memory>

#include "api/handles.h"
#include "sevm/arguments.h"

namespace sevm::cli {

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

/// A grammar that compiled.
struct Context {
  Arguments arguments;
  Owned<sevm_grammar> grammar{nullptr, sevm_grammar_delete};
  double compile_seconds = 0;
};

Exit run_parse(const Context& context);
Exit run_mir(const Context& context);
Exit run_trace(const Context& context);
Exit run_inspect(const Context& context);
Exit run_test(const Context& context);

// These two work on the syntax tree, while they compile the grammar for its errors.
Exit run_check(const Arguments& arguments);
Exit run_convert(const Arguments& arguments);

}  // namespace sevm::cli
