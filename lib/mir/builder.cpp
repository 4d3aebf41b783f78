#include "mir/builder.h"

#include <fmt/core.h>

#include <utility>

#include "grammar/limits.h"
#include "mir/flow.h"

namespace sevm::mir {

void CodeMeter::count(const Instr& instr, const Place& place) {
  size_t bytes = sizeof(Block) + instr.text.size() + instr.operands.size() * sizeof(Operand);
  for (const CharSet& set : instr.classes) bytes += set.ranges().size() * sizeof(CharSet::Range);
  // Finishing a rule, the passes and the slots each copy it. That shows only in a large grammar.
  constexpr size_t kLargeGrammar = 20'000;
  charge_.add(instructions_ < kLargeGrammar ? bytes : 3 * bytes);
  instructions_ += bytes / sizeof(Block);  // A very large instruction counts as several.
  if (instructions_ > grammar::kMaxInstructions) {
    reporter_.refuse(place,
                     fmt::format("the grammar compiles to more than the limit of {} instructions",
                                 grammar::kMaxInstructions));
  }
}

Builder::Builder(Rule& rule, CodeMeter& meter) : rule_(rule), meter_(meter), place_(rule.place) {
  for (const std::string& name : std::exchange(rule.values, {})) make_value(name);
  enter(make_block());
}

BlockId Builder::make_block() {
  rule_.blocks.emplace_back();
  entered_.push_back(false);
  replaced_by_.emplace_back();
  return BlockId(rule_.blocks.size() - 1);
}

BlockId Builder::stop() {
  if (!stop_.valid()) {
    stop_ = make_block();
    rule_.blocks[stop_].control.place = rule_.place;
    order_.push_back(stop_);
  }
  return stop_;
}

void Builder::enter(BlockId block) {
  if (!entered_[block]) order_.push_back(block);
  entered_[block] = true;
  current_ = block;
}

ValueId Builder::make_value(const std::string& name) {
  const uint32_t count = ++name_counts_[name];
  rule_.values.push_back(count == 1 ? name : fmt::format("{}.{}", name, count));
  return ValueId(rule_.values.size() - 1);
}

ValueId Builder::add_parameter(BlockId block, const std::string& name) {
  return rule_.blocks[block].parameters.emplace_back(make_value(name));
}

void Builder::emit(Instr statement) {
  meter_.count(statement, place_);
  statement.place = place_;
  rule_.blocks[current_].statements.push_back(std::move(statement));
}

ValueId Builder::compute(Op op, const std::string& name, std::vector<Operand> operands) {
  const ValueId result = make_value(name);
  emit({.op = op, .result = result, .operands = std::move(operands)});
  return result;
}

void Builder::end(Instr control) {
  meter_.count(control, place_);
  control.place = place_;
  rule_.blocks[current_].control = std::move(control);
}

void Builder::require(Instr test) {
  const BlockId next = make_block();
  test.targets = {next, stop()};
  end(std::move(test));
  enter(next);
}

void Builder::branch(BlockId target, std::vector<Operand> arguments) {
  end({.op = Op::CtlBr, .operands = std::move(arguments), .targets = {target}});
}

void Builder::fall_into(BlockId target, std::vector<Operand> arguments) {
  const Block& block = rule_.blocks[current_];
  if (arguments.empty() && block.statements.empty() && block.parameters.empty()) {
    replaced_by_[current_] = target;
  } else {
    branch(target, std::move(arguments));
  }
}

void Builder::finish() {
  for (Block& block : rule_.blocks) {
    for (BlockId& target : block.control.targets) {
      while (replaced_by_[target].valid()) target = replaced_by_[target];
    }
  }
  std::erase_if(order_, [&](BlockId block) { return replaced_by_[block].valid(); });
  reorder_blocks(rule_, order_);
}

}  // namespace sevm::mir
