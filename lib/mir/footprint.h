// About how much memory MIR takes, so that whatever builds or holds it can charge a Budget.
#pragma once

#include "mir/mir.h"

namespace sevm::mir {

/// What a node of a std::map, a std::set or a hash table takes, with a key and a value of a few
/// words.
inline constexpr size_t kBytesPerTreeNode = 80;

/// With its share of a block.
size_t footprint(const Instr& instr);
size_t footprint(const Rule& rule);
/// With its sources.
size_t footprint(const Module& module);

}  // namespace sevm::mir
