// MIR as text, in the paper's notation, one instruction to a line.
#pragma once

#include <string>
#include <string_view>

#include "mir/mir.h"

namespace sevm::mir {

/// The first line of a module's text.
inline constexpr std::string_view kFormatVersion = "sevm-mir 1";

/// All of the module but its places in the source.
std::string print(const Module& module);

/// One rule, which need not be in the module or verify. `keyword` replaces that of its kind.
std::string print(const Module& module, const Rule& rule, std::string_view keyword = {});

}  // namespace sevm::mir
