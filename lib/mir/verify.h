// Checks that a module is well formed: all that mir.h and instructions.def promise to an engine.
#pragma once

#include "mir/mir.h"
#include "support/budget.h"
#include "support/diagnostic.h"

namespace sevm::mir {

/// The values that a rule holds at once. No grammar within its own limits needs as many.
inline constexpr size_t kMaxLiveValues = 4096;

/// The first fault of each rule that has one. It is safe on any module without null rules.
Diagnostics verify(const Module& module, Budget& budget);

}  // namespace sevm::mir
