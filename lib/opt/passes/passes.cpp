#include "opt/passes/passes.h"

#include <memory>
#include <utility>

#include "mir/footprint.h"
#include "support/charge.h"

namespace sevm::opt {

void run_passes(mir::Module& module, Budget& budget, std::span<const Pass> passes,
                mir::RuleId first) {
  for (size_t id = first; id < module.rules.size(); ++id) {
    if (module.rules[id]->blocks.empty()) continue;
    Charge copies(budget);  // This one, and the one that a pass makes to reorder the blocks.
    copies.add(2 * mir::footprint(*module.rules[id]));
    auto rule = std::make_shared<mir::Rule>(*module.rules[id]);
    for (const Pass& pass : passes) pass.run(*rule, budget);
    module.rules[id] = std::move(rule);
  }
}

}  // namespace sevm::opt
