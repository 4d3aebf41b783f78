// Tasks merge only if their live values agree, so a value that is carried but never read keeps
// them apart for nothing. A statement that can fail decides whether a path goes on, and stays.
#include <algorithm>
#include <utility>

#include "mir/flow.h"
#include "opt/passes/passes.h"

namespace sevm::opt {
namespace {

using mir::Block;
using mir::Instr;
using mir::Op;
using mir::Operand;
using mir::Rule;
using mir::ValueId;

/// Whether a statement does nothing but give its value. A StmtCurrGrammar also opens a grammar
/// change, even one that no path ends.
bool is_pure(Op op) {
  return op == Op::StmtCurrPos || op == Op::StmtOriginPos || op == Op::StmtColumn ||
         op == Op::StmtLen;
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

void drop_dead_values(Rule& rule, Budget& budget) {
  budget.tick(std::ssize(rule.blocks));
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

}  // namespace sevm::opt
