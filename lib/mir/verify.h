// Checks that a module is well formed: all that mir.h and instructions.def promise to an engine.
#pragma once

#include "mir/mir.h"
#include "support/diagnostic.h"

namespace sevm::mir {

/// The first fault of each rule that has one. It is safe on any module without null rules.
Diagnostics verify(const Module& module);

}  // namespace sevm::mir
