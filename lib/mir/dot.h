// Control-flow graphs for Graphviz: a cluster for each rule, and in it a box for each block.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "mir/print.h"

namespace sevm::mir {

/// The edge that a failed match or test takes is dashed.
std::string print_dot(const Module& module, std::span<const Rule* const> rules, const Style& style);

}  // namespace sevm::mir
