#include "mir/builder.h"

#include <fmt/core.h>

#include <utility>

#include "grammar/limits.h"
#include "mir/flow.h"
#include "mir/footprint.h"

namespace sevm::mir {

void CodeMeter::count(const Instr& instr, const Place& place) {
  const size_t bytes = footprint(instr);
  charge_.add(bytes);
  // A very large instruction counts as several.
  instructions_ += std::max<size_t>(1, bytes / (2 * sizeof(Block)));
  if (instructions_ > grammar::kMaxInstructions) {
    reporter_.refuse(place,
                     fmt::format("the grammar compiles to more than the limit of {} instructions",
                                 grammar::kMaxInstructions));
  }
}

Builder::Builder(Rule& rule, CodeMeter& meter)
    : rule_(rule), meter_(meter), scratch_(meter.budget()), place_(rule.place) {
  for (const std::string& name : std::exchange(rule.values, {})) make_value(name);
  enter(make_block());
}

BlockId Builder::make_block() {
  scratch_.add(2 * sizeof(Block));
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
  meter_.hold(2 * (sizeof(std::string) + name.size()));
  const uint32_t count = ++name_counts_[name];
  rule_.values.push_back(count == 1 ? name : fmt::format("{}.{}", name, count));
  return ValueId(rule_.values.size() - 1);
}

ValueId Builder::add_parameter(BlockId block, const std::string& name) {
  return rule_.blocks[block].parameters.emplace_back(make_value(name));
}

void Builder::emit(Instr statement) {
  meter_.count(statement, place_);
  scratch_.add(sizeof(Instr));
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
  for (Block& block : rule_.blocks) block.statements.shrink_to_fit();
  std::erase_if(order_, [&](BlockId block) { return replaced_by_[block].valid(); });
  reorder_blocks(rule_, order_);
}

}  // namespace sevm::mir
