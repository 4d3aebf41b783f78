// Loads the JIT, and with it LLVM, on first use.
#pragma once

#include <stdexcept>

#include "jit/jit.h"

namespace sevm::api {

class JitUnavailable : public std::runtime_error {
 public:
  explicit JitUnavailable(const std::string& reason)
      : std::runtime_error("the JIT cannot run: " + reason + "; --engine interp needs none") {}
};

/// Throws JitUnavailable if the module cannot be loaded, or reports an error.
jit::Result run_jit(const jit::Request& request);

/// Changes whenever this library or the JIT module is replaced. It does not load the module.
std::string build_id();

}  // namespace sevm::api
