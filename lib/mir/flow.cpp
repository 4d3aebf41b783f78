#include "mir/flow.h"

#include <algorithm>
#include <utility>

namespace sevm::mir {

std::vector<std::vector<BlockId>> predecessors(const Rule& rule) {
  std::vector<std::vector<BlockId>> before(rule.blocks.size());
  for (size_t block = 0; block < rule.blocks.size(); ++block) {
    for (const BlockId target : rule.blocks[block].control.targets) {
      before[target].emplace_back(block);
    }
  }
  return before;
}

std::vector<BlockId> reverse_postorder(const Rule& rule) {
  std::vector<BlockId> order;
  if (rule.blocks.empty()) return order;
  std::vector<bool> seen(rule.blocks.size());
  std::vector<std::pair<BlockId, size_t>> path;
  order.reserve(rule.blocks.size());
  path.reserve(rule.blocks.size());
  path.emplace_back(BlockId(0), 0);
  seen[0] = true;
  while (!path.empty()) {
    const BlockId block = path.back().first;
    const std::vector<BlockId>& targets = rule.blocks[block].control.targets;
    if (path.back().second == targets.size()) {
      order.push_back(block);
      path.pop_back();
    } else if (const BlockId target = targets[path.back().second++]; !seen[target]) {
      seen[target] = true;
      path.emplace_back(target, 0);
    }
  }
  std::ranges::reverse(order);
  return order;
}

void reorder_blocks(Rule& rule, const std::vector<BlockId>& order) {
  std::vector<BlockId> renamed(rule.blocks.size());
  std::vector<Block> blocks;
  blocks.reserve(order.size());
  for (const BlockId block : order) {
    renamed[block] = BlockId(blocks.size());
    blocks.push_back(std::move(rule.blocks[block]));
  }
  for (Block& block : blocks) {
    for (BlockId& target : block.control.targets) target = renamed[target];
  }
  rule.blocks = std::move(blocks);
}

void drop_unreachable_blocks(Rule& rule) {
  std::vector<BlockId> order = reverse_postorder(rule);
  if (order.size() == rule.blocks.size()) return;
  std::ranges::sort(order, {}, &BlockId::value);
  reorder_blocks(rule, order);
}

}  // namespace sevm::mir
