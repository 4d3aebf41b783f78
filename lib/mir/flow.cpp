#include "mir/flow.h"

#include <algorithm>
#include <utility>

namespace sevm::mir {
namespace {

/// Whether a statement does nothing but give its value.
bool is_pure(Op op) {
  return op == Op::StmtCurrPos || op == Op::StmtOriginPos || op == Op::StmtColumn ||
         op == Op::StmtLen || op == Op::StmtCurrGrammar;
}

/// The rule's parameters, and the values that an instruction with an effect reads, however
/// indirectly.
std::vector<bool> needed_values(const Rule& rule) {
  std::vector<std::vector<ValueId>> inputs(rule.values.size());
  std::vector<ValueId> work;
  for (size_t i = 0; i < rule.parameter_count; ++i) work.emplace_back(i);
  for (const Block& block : rule.blocks) {
    for_each_instr(block, [&](const Instr& instr) {
      if (instr.result.valid() && !is_pure(instr.op)) work.push_back(instr.result);
      for (size_t i = 0; i < instr.operands.size(); ++i) {
        const ValueId value = instr.operands[i].value;
        const ValueId user =
            instr.op == Op::CtlBr ? rule.blocks[instr.targets[0]].parameters[i] : instr.result;
        if (value.valid()) (user.valid() ? inputs[user] : work).push_back(value);
      }
    });
  }
  std::vector<bool> needed(rule.values.size());
  while (!work.empty()) {
    const ValueId value = work.back();
    work.pop_back();
    if (needed[value]) continue;
    needed[value] = true;
    work.insert(work.end(), inputs[value].begin(), inputs[value].end());
  }
  return needed;
}

void renumber_values(Rule& rule, const std::vector<bool>& kept) {
  std::vector<ValueId> renamed(rule.values.size());
  std::vector<std::string> names;
  for (size_t value = 0; value < kept.size(); ++value) {
    if (!kept[value]) continue;
    renamed[value] = ValueId(names.size());
    names.push_back(std::move(rule.values[value]));
  }
  rule.values = std::move(names);
  const auto rename = [&](ValueId& value) { value = value.valid() ? renamed[value] : value; };
  for (Block& block : rule.blocks) {
    std::ranges::for_each(block.parameters, rename);
    for_each_instr(block, [&](Instr& instr) {
      rename(instr.result);
      std::ranges::for_each(instr.operands, rename, &Operand::value);
    });
  }
}

}  // namespace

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
  std::vector<std::pair<BlockId, size_t>> path = {{BlockId(0), 0}};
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

void drop_dead_values(Rule& rule) {
  if (rule.values.size() == rule.parameter_count) return;
  const std::vector<bool> needed = needed_values(rule);
  for (Block& block : rule.blocks) {
    if (block.control.op != Op::CtlBr) continue;
    const std::vector<ValueId>& parameters = rule.blocks[block.control.targets[0]].parameters;
    std::vector<Operand> arguments;
    for (size_t i = 0; i < parameters.size(); ++i) {
      if (needed[parameters[i]]) arguments.push_back(block.control.operands[i]);
    }
    block.control.operands = std::move(arguments);
  }
  const auto is_dead = [&](ValueId value) { return value.valid() && !needed[value]; };
  for (Block& block : rule.blocks) {
    std::erase_if(block.parameters, is_dead);
    std::erase_if(block.statements, [&](const Instr& instr) { return is_dead(instr.result); });
  }
  renumber_values(rule, needed);
}

}  // namespace sevm::mir
