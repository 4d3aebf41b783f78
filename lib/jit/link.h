// Links an object with ORC, and copies the result out as a relocatable image.
#pragma once

#include <llvm/Support/Error.h>
#include <llvm/Support/MemoryBuffer.h>

#include "vm/native_code.h"

namespace sevm::jit {

llvm::Error link(std::unique_ptr<llvm::MemoryBuffer> object, const vm::Plan& plan,
                 vm::Image& image);

}  // namespace sevm::jit
