// The instructions of the two-stack machine. One that does not jump goes on at the next, and one
// that *fails* resumes the newest entry of the backtrack stack.
#pragma once

#include <array>
#include <vector>

#include "backends/peg/terminals.h"
#include "runtime/session.h"
#include "support/charge.h"

namespace sevm::peg {

/// The index of an instruction.
using Label = uint32_t;

enum class Op : uint8_t {
  Fail,
  // These skip layout, and match the terminal of `slot` or fail.
  Byte,     ///< The byte `operand`.
  Set,      ///< One byte of sets[operand].
  Class,    ///< One character, which starts with a byte of sets[operand].
  Literal,  ///< Its text.
  End,
  Scan,     ///< By the scanner, in the mode `operand`. A token yields a leaf.
  Dynamic,  ///< An Echo or a TokenCall.

  Span,     ///< Moves past some bytes of sets[operand], each of which is a whole turn of a loop.
  Test,     ///< To `target`, unless the next byte after layout is in sets[operand].
  Select,   ///< To the arm of selections[operand] that the next terminal allows.
  Jump,     ///< To `target`.
  Compute,  ///< Has the evaluator run `slot`, and goes on where that ends.

  Call,    ///< Pushes the next label on the parse stack, and goes to `target`.
  Return,  ///< Pops it. Yields a node, unless the rule is a predicate; `operand` is a Yield.
  Accept,

  Choice,      ///< Pushes `target` on the backtrack stack.
  Commit,      ///< Pops it.
  Look,        ///< A Choice, after which failures are not reported.
  BackCommit,  ///< Pops that, and goes back to its position.
  Rewind,      ///< Goes back to the start of the difference that `slot` ends.
  Reached,     ///< Fails unless the position is that of the Look again.

  // The memo points. `operand` is 1 if the outcome can depend on the rule's origin.
  Enter,  ///< The start of a rule.
  Loop,   ///< The head of a loop.
};

enum class Yield : uint8_t { Nothing, Node, NodeWithArguments };

struct Instruction {
  Op op = Op::Fail;
  uint32_t operand = 0;
  Label target = 0;
  opt::SlotId slot{0};
};

/// A disjoint choice.
struct Selection {
  static constexpr uint32_t kNoArm = UINT32_MAX;
  static constexpr uint32_t kAskScanner = UINT32_MAX - 1;

  std::array<uint32_t, opt::Dfa::kSymbols> by_byte{};  ///< An arm, or one of those two.
  std::vector<Label> arms;
  std::vector<opt::SetId> sets;
  opt::ModeId mode;        ///< For those sets.
  uint32_t open = kNoArm;  ///< See peg::Choice. It is taken where no other arm is.
  bool fallback = false;
};

struct Code {
  static constexpr Label kFail = 0;
  static constexpr Label kGoal = 1;

  /// The instructions up to the next section are those of `rule`, or of the goal.
  struct Section {
    Label first = 0;
    mir::RuleId rule;
  };

  explicit Code(Budget& budget) : charge(budget) {}

  std::vector<Instruction> instructions;
  std::vector<Bytes> sets;
  std::vector<Selection> selections;
  std::vector<Label> labels;  ///< By slot.
  std::vector<Section> sections;
  uint32_t memo_points = 0;
  Charge charge;
};

/// The instruction at `label`, as a listing or a trace shows it.
std::string show(const opt::Program& program, const Code& code, Label label);
/// All of the code, or that of one rule.
std::string listing(const opt::Program& program, const Code& code, mir::RuleId rule);

}  // namespace sevm::peg
