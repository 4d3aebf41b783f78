// From the syntax tree to MIR, in the shape of the paper's figures 2 to 5.
#pragma once

#include <optional>
#include <span>

#include "grammar/syntax.h"
#include "mir/mir.h"
#include "support/budget.h"
#include "support/diagnostic.h"

namespace sevm::mir {

/// Resolves names, lowers every rule and runs check(). On an error the result is empty; warnings
/// may come either way. The module does not need `grammar` to stay alive. Its start rule is not
/// valid if the grammar has none, or if that rule has parameters.
std::optional<Module> lower(const grammar::Grammar& grammar, Diagnostics& diagnostics,
                            Budget& budget);

/// Adds what grammar::load_extension has read to a copy of `base`, as its last extension. The rules
/// of `base` are shared, not lowered again. The new ones see the base grammar and `in_force`.
std::optional<Module> lower_extension(const Module& base, std::span<const ExtensionId> in_force,
                                      const grammar::Grammar& grammar, Diagnostics& diagnostics,
                                      Budget& budget);

}  // namespace sevm::mir
