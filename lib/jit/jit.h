// The JIT: a module of its own, loaded on first use, since LLVM takes longer to load than most
// inputs take to parse. This header is all that the rest of the project sees of it.
#pragma once

#include <functional>
#include <string>

#include "vm/native_code.h"

namespace sevm::jit {

enum class Output { Image, Llvm, Assembly };

struct Request {
  const vm::Plan* plan = nullptr;
  Output output = Output::Image;
  bool verify = false;  ///< Runs LLVM's verifier first.
  /// Called between functions. It may block; once it returns false, the rest is skipped.
  std::function<bool()> checkpoint;
};

struct Result {
  vm::Image image;
  std::string text;
  std::string error;  ///< Empty on success.
};

using CompileFunction = void(const Request& request, Result& result);
inline constexpr const char* kCompileSymbol = "sevm_jit_compile";

}  // namespace sevm::jit
