// Which SSA values a task still needs. Tasks that differ only in dead values can merge.
#pragma once

#include <vector>

#include "mir/mir.h"
#include "support/charge.h"

namespace sevm::mir {

/// For each block, in ascending order, the values that are set when it is entered and that it or
/// a later block reads: that includes those of its own parameters which are read. The parameters
/// of the rule count only where an instruction reads them, though StmtReduce needs the arguments.
/// The answer is left unfinished once a block has more than `most`.
std::vector<std::vector<ValueId>> live_in(const Rule& rule, Charge& charge, size_t most = SIZE_MAX);

}  // namespace sevm::mir
