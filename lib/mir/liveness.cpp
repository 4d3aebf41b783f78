// Each value is followed backwards from its uses to its definition, so the work is proportional
// to the size of the answer.
#include "mir/liveness.h"

#include "mir/flow.h"

namespace sevm::mir {

std::vector<std::vector<ValueId>> live_in(const Rule& rule, Charge& charge, size_t most) {
  std::vector<std::vector<ValueId>> live(rule.blocks.size());
  if (rule.values.empty()) return live;

  std::vector<BlockId> computed_in(rule.values.size());
  std::vector<BlockId> parameter_of(rule.values.size());
  std::vector<std::vector<BlockId>> read_in(rule.values.size());
  for (size_t block = 0; block < rule.blocks.size(); ++block) {
    for (const ValueId value : rule.blocks[block].parameters) parameter_of[value] = BlockId(block);
    for_each_instr(rule.blocks[block], [&](const Instr& instr) {
      if (instr.result.valid()) computed_in[instr.result] = BlockId(block);
      for (const Operand& operand : instr.operands) {
        if (operand.value.valid()) read_in[operand.value].emplace_back(block);
      }
    });
  }

  const auto before = predecessors(rule);
  for (size_t value = 0; value < rule.values.size(); ++value) {
    std::vector<BlockId>& work = read_in[value];
    while (!work.empty()) {
      const BlockId block = work.back();
      work.pop_back();
      const bool known = !live[block].empty() && live[block].back() == value;
      if (known || block == computed_in[value]) continue;
      charge.add(2 * sizeof(ValueId));
      charge.budget().tick(std::ssize(before[block]));
      live[block].emplace_back(value);
      if (live[block].size() > most) return live;
      if (block == parameter_of[value]) continue;
      work.insert(work.end(), before[block].begin(), before[block].end());
    }
  }
  return live;
}

}  // namespace sevm::mir
