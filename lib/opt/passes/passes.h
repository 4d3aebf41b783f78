// The MIR passes. Each rewrites one rule, changes no tree, and does nothing a second time.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "mir/mir.h"
#include "support/budget.h"

namespace sevm::opt {

/// A chain of joined CtlMatchChar becomes one CtlMatchLiteral.
void fuse_literals(mir::Rule& rule, Budget& budget);
/// Drops the block parameters that nothing needs, and the statements that cannot fail and whose
/// value nothing needs.
void drop_dead_values(mir::Rule& rule, Budget& budget);
/// Jumps go straight to where they end, and a fork of forks becomes one fork.
void thread_jumps(mir::Rule& rule, Budget& budget);

struct Pass {
  std::string_view name;
  void (*run)(mir::Rule& rule, Budget& budget);
};

/// In the order in which they run.
inline constexpr std::array<Pass, 3> kPasses = {{
    {"fuse-literals", fuse_literals},
    {"drop-dead-values", drop_dead_values},
    {"thread-jumps", thread_jumps},
}};

/// Runs `passes` on the rules from `first` on. Rules are replaced, never changed in place, so
/// other modules that share them are not affected.
void run_passes(mir::Module& module, Budget& budget, std::span<const Pass> passes = kPasses,
                mir::RuleId first = mir::RuleId(0));

}  // namespace sevm::opt
