// Says where a tree was one choice among several: the rule, the smallest span in which two of its
// readings differ, and those readings.
#pragma once

#include <string_view>

#include "forest/tree.h"
#include "support/diagnostic.h"

namespace sevm::forest {

inline constexpr size_t kAmbiguitiesReported = 10;

/// One diagnostic for each independent choice, up to `most`, and then one that counts the others.
/// Of the choices of one rule that lie within each other, only the smallest has its own.
/// Empty exactly when the forest has one tree. May throw LimitReached.
Diagnostics report_ambiguities(Tree& tree, std::string_view file, Severity severity,
                               size_t most = kAmbiguitiesReported);

}  // namespace sevm::forest
