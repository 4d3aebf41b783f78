// Valid because a joined chain is one terminal already: nothing is skipped inside it, nothing else
// leads into it, and a failure anywhere in it only stops.
#include <utility>

#include "mir/flow.h"
#include "opt/passes/passes.h"

namespace sevm::opt {

void fuse_literals(mir::Rule& rule, Budget& budget) {
  budget.tick(std::ssize(rule.blocks));
  for (mir::Block& block : rule.blocks) {
    mir::Instr& first = block.control;
    if (first.op != mir::Op::CtlMatchChar || first.joined) continue;
    mir::JoinedLiteral literal = mir::join_literal(rule, first);
    if (literal.text == first.text) continue;
    first.op = mir::Op::CtlMatchLiteral;
    first.text = std::move(literal.text);
    first.targets[0] = literal.next;
  }
  mir::drop_unreachable_blocks(rule);
}

}  // namespace sevm::opt
