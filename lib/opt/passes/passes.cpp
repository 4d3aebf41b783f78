#include "opt/passes/passes.h"

#include <memory>
#include <utility>

namespace sevm::opt {

void run_passes(mir::Module& module, mir::RuleId first) {
  for (size_t id = first; id < module.rules.size(); ++id) {
    if (module.rules[id]->blocks.empty()) continue;
    auto rule = std::make_shared<mir::Rule>(*module.rules[id]);
    for (const Pass& pass : kPasses) pass.run(*rule);
    module.rules[id] = std::move(rule);
  }
}

}  // namespace sevm::opt
