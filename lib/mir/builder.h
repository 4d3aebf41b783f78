// Appends instructions to a rule, one block at a time.
//
// Blocks are numbered in the order they are entered. Lowering opens a block on every edge, in case
// values must be passed along it; one that stays empty is dropped, and its edge goes straight on.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "grammar/reporter.h"
#include "mir/mir.h"
#include "support/charge.h"

namespace sevm::mir {

/// Holds all the MIR of one compilation to kMaxInstructions, and to the budget.
class CodeMeter {
 public:
  CodeMeter(grammar::Reporter& reporter, Budget& budget) : reporter_(reporter), charge_(budget) {}
  void count(const Instr& instr, const Place& place);
  /// Charges what the MIR holds beside its instructions.
  void hold(size_t bytes) { charge_.add(bytes); }
  Budget& budget() const { return charge_.budget(); }

 private:
  grammar::Reporter& reporter_;
  Charge charge_;
  size_t instructions_ = 0;
};

class Builder {
 public:
  /// Starts in the entry block. `rule` has its parameters, and no blocks yet.
  Builder(Rule& rule, CodeMeter& meter);

  /// Where the instructions that follow come from.
  void set_place(const Place& place) { place_ = place; }
  const Place& place() const { return place_; }

  BlockId current() const { return current_; }
  BlockId make_block();
  /// The rule's one block that only stops.
  BlockId stop();
  /// Goes on in a block that is new, or was left open.
  void enter(BlockId block);
  ValueId add_parameter(BlockId block, const std::string& name);

  void emit(Instr statement);
  ValueId compute(Op op, const std::string& name, std::vector<Operand> operands = {});
  /// Ends the current block.
  void end(Instr control);
  /// Ends it with a test that must succeed, and goes on after that.
  void require(Instr test);
  /// Ends it with a CtlBr, which `fall_into` leaves out if it can.
  void branch(BlockId target, std::vector<Operand> arguments);
  void fall_into(BlockId target, std::vector<Operand> arguments);

  void finish();

 private:
  ValueId make_value(const std::string& name);

  Rule& rule_;
  CodeMeter& meter_;
  Charge scratch_;  // The rule is copied as it grows, and when it is finished.
  Place place_;
  BlockId current_;
  BlockId stop_;
  std::vector<BlockId> order_;
  std::vector<bool> entered_;
  std::vector<BlockId> replaced_by_;
  std::unordered_map<std::string, uint32_t> name_counts_;
};

}  // namespace sevm::mir
