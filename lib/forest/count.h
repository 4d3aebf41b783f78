// How many trees a forest holds. There are infinitely many exactly when a cycle that takes a child
// is reachable from the root. Both functions may throw LimitReached.
#pragma once

#include <string>

#include "forest/forest.h"

namespace sevm::forest {

enum class Multiplicity { One, Many, Infinite };

/// Does no arithmetic on large numbers.
Multiplicity multiplicity(const Forest& forest);

/// The exact number in decimal, or "infinite".
std::string count_trees(const Forest& forest);

}  // namespace sevm::forest
