// Valid because a tree is its nodes, not its path through the blocks: a jump or a fork that does
// nothing else may be skipped, and two ways to the same block are as good as one.
#include <utility>

#include "mir/flow.h"
#include "opt/passes/passes.h"

namespace sevm::opt {
namespace {

using mir::Block;
using mir::BlockId;
using mir::Op;
using mir::Rule;

bool only_does(const Block& block, Op op) {
  return block.control.op == op && block.statements.empty() && block.parameters.empty() &&
         block.control.operands.empty();
}

/// For each block, the first one from there on that is more than a jump, or that closes a cycle.
std::vector<BlockId> destinations(const Rule& rule) {
  std::vector<BlockId> destination(rule.blocks.size());
  std::vector<BlockId> chain;
  for (size_t first = 0; first < rule.blocks.size(); ++first) {
    BlockId block(first);
    while (!destination[block].valid()) {
      destination[block] = block;
      if (!only_does(rule.blocks[block], Op::CtlBr)) break;
      chain.push_back(block);
      block = rule.blocks[block].control.targets[0];
    }
    for (; !chain.empty(); chain.pop_back()) destination[chain.back()] = destination[block];
  }
  return destination;
}

bool skip_jumps(Rule& rule) {
  const std::vector<BlockId> destination = destinations(rule);
  bool changed = false;
  for (Block& block : rule.blocks) {
    for (BlockId& target : block.control.targets) {
      changed |= target != destination[target];
      target = destination[target];
    }
  }
  return changed;
}

/// A fork takes over the forks that only it leads to. Copying shared ones would be quadratic.
bool flatten_forks(Rule& rule) {
  const auto before = mir::predecessors(rule);
  std::vector<BlockId> seen_from(rule.blocks.size());
  bool changed = false;
  for (const BlockId id : mir::reverse_postorder(rule)) {
    mir::Instr& fork = rule.blocks[id].control;
    if (fork.op != Op::CtlFork) continue;
    if (rule.blocks[id].statements.empty()) seen_from[id] = id;

    std::vector<BlockId> targets;
    for (std::vector<BlockId> work(fork.targets.rbegin(), fork.targets.rend()); !work.empty();) {
      const BlockId target = work.back();
      work.pop_back();
      Block& block = rule.blocks[target];
      if (std::exchange(seen_from[target], id) == id || mir::only_stops(block)) continue;
      if (target != 0 && before[target].size() == 1 && only_does(block, Op::CtlFork)) {
        work.insert(work.end(), block.control.targets.rbegin(), block.control.targets.rend());
        block.control = {};
      } else {
        targets.push_back(target);
      }
    }
    if (targets.size() < 2) fork.op = targets.empty() ? Op::CtlStop : Op::CtlBr;
    changed |= fork.op != Op::CtlFork || targets != fork.targets;
    fork.targets = std::move(targets);
  }
  return changed;
}

}  // namespace

void thread_jumps(Rule& rule, Budget& budget) {
  for (bool changed = true; changed;) {
    budget.tick(std::ssize(rule.blocks));
    changed = skip_jumps(rule);
    mir::drop_unreachable_blocks(rule);
    changed |= flatten_forks(rule);
  }
}

}  // namespace sevm::opt
