// Runs the slots that work on a task's values: captures, arithmetic, conditions, back-references
// and changes of grammar. Every engine, and the oracle, hands them here.
//
// Skipping layout can run lexical rules, so those have an Evaluator of their own.
#pragma once

#include <optional>

#include "forest/symbols.h"
#include "runtime/scanner.h"

namespace sevm::runtime {

/// Where a task is, apart from its callers and its tree.
struct Cursor {
  opt::SlotId slot;
  FrameId frame;
  Position origin = 0;
  Position position = 0;
  uint32_t home = Frames::kNoHome;  ///< Where a task that is alone keeps its frame.
};

/// Why text from the input did not compile as an extension.
struct BadExtension {
  Position start = 0;
  const Diagnostic* diagnostic = nullptr;
};

class Evaluator {
 public:
  Evaluator(Versions& versions, Frames& frames, Scanner& scanner, Budget& budget);

  void set_input(std::string_view input);

  /// Runs the Compute slots from `at` up to a slot of another kind. False if the task ends.
  bool compute(Cursor& at);
  /// Matches an Echo slot and moves past it. On a mismatch, `at` is before the terminal that
  /// failed.
  bool echo(Cursor& at);
  /// The text that an Echo slot wants, if it is a capture.
  std::string_view echoed(const opt::Slot& slot, FrameId frame);
  /// The frame that the callee of a Call, TokenCall or Guard slot starts with.
  FrameId callee_frame(const opt::Slot& slot, FrameId frame) {
    if (slot.instr == nullptr || slot.instr->operands.empty()) {
      return Frames::bare(frames_.version(frame));
    }
    return argument_frame(slot, frame);
  }
  /// Where the span of a CtlLookSpan guard starts.
  Position span_start(const opt::Slot& guard, const Cursor& at) const;
  /// The symbol of a node of `rule`, whose task has `frame`.
  forest::SymbolId symbol(forest::Symbols& symbols, mir::RuleId rule, FrameId frame);

  /// The text furthest into the input that did not compile.
  const BadExtension& bad_extension() const { return bad_extension_; }

 private:
  /// The slot that comes next, which is Stop if the task ends.
  opt::SlotId step(const opt::Slot& slot, const Cursor& at);
  std::optional<int64_t> evaluate(const opt::Slot& slot, const Cursor& at);
  bool change_grammar(const opt::Slot& slot);
  void pass_parameters(const opt::Slot& branch);
  bool match_run(const opt::Slot& slot, Cursor& at);
  bool looks_behind(const mir::Instr& instr, Position position) const;
  FrameId argument_frame(const opt::Slot& slot, FrameId frame);
  void load(FrameId frame);
  int64_t value(const mir::Operand& operand) const;
  void assign(mir::ValueId value, int64_t number);
  std::string_view capture(const opt::Slot& slot);
  int64_t column(Position position);

  Versions& versions_;
  Frames& frames_;
  Scanner& scanner_;
  Budget& budget_;
  std::string_view input_;
  BadExtension bad_extension_;
  VersionId version_;  // These two are the frame being worked on.
  std::vector<int64_t> values_;
  std::vector<int64_t> scratch_;
  Buffer<uint32_t> columns_;  // At every kColumnStride bytes, as far as was needed.
};

}  // namespace sevm::runtime
