// Control-flow graphs for Graphviz: a cluster for each rule, and in it a box for each block.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "mir/print.h"

namespace sevm::mir {

/// The edge that a failed match or test takes is dashed. `keyword` and `comments` are as for
/// print().
std::string print_dot(const Module& module, std::span<const Rule* const> rules,
                      std::string_view keyword = {}, const Comments& comments = {});

}  // namespace sevm::mir
