// A rule's blocks as a graph, for the analyses and passes that walk or reshape it.
#pragma once

#include <vector>

#include "mir/mir.h"

namespace sevm::mir {

/// Visits the statements of a block, const or not, and then its control instruction.
template <class AnyBlock, class Visit>
void for_each_instr(AnyBlock& block, Visit visit) {
  for (auto& statement : block.statements) visit(statement);
  visit(block.control);
}

inline bool only_stops(const Block& block) {
  return block.statements.empty() && block.control.op == Op::CtlStop;
}

constexpr bool tests_predicate(Op op) {
  return op == Op::CtlLookAhead || op == Op::CtlLookSpan || op == Op::CtlChoose;
}

/// For each block, the blocks that lead to it, once for each edge.
std::vector<std::vector<BlockId>> predecessors(const Rule& rule);

/// The blocks that the entry reaches, each before those it leads to, loops aside.
std::vector<BlockId> reverse_postorder(const Rule& rule);

/// Keeps only the blocks in `order`, and numbers them so. They must lead to no others.
void reorder_blocks(Rule& rule, const std::vector<BlockId>& order);

/// Keeps the order of the other blocks.
void drop_unreachable_blocks(Rule& rule);

}  // namespace sevm::mir
