// The two-stack machine of Goswami, Raghuwanshi and Malik: the parse stack holds where each call
// returns to, and the backtrack stack where to go on after a failure.
//
// Every entry of the backtrack stack is dropped by the end of its region at the latest. So none
// outlives its rule's call, and to backtrack is to cut the parse stack to the entry's depth.
#pragma once

#include "backends/peg/memo.h"
#include "support/lazy_table.h"

namespace sevm::peg {

/// All that backtracking restores, apart from the parse stack.
struct Registers {
  Label label = Code::kGoal;
  Position position = 0;
  runtime::FrameId frame{0};
  forest::Ref children = forest::kEmpty;  ///< Of the rule being parsed, so far.
};

struct Backtrack {
  enum class Kind : uint8_t {
    Choice,
    Fallback,  ///< See peg::Choice.
    Mark,      ///< A memo point that waits for its outcome. `registers` are those just after it.
    Probe,     ///< For a diagnosis: an open arm that was not selected, to see what it wants.
    Barrier,   ///< Under a probe that is running, which may drop nothing below it.
  };
  Registers registers;
  uint32_t depth = 0;  ///< Of the parse stack.
  uint32_t forest_size = 0;
  Kind kind = Kind::Choice;
  bool quiet = false;  ///< In a diagnosis: it was pushed inside a lookahead.
};

/// What the machine keeps from one run to the next.
struct Workspace {
  Workspace(runtime::Session& session, bool memoise)
      : parse_stack(session.budget),
        backtrack_stack(session.budget),
        before_probe(session.budget),
        memo(session.forest, memoise),
        arms(session.budget) {}

  Buffer<Registers> parse_stack;  ///< Each caller, at its return label and its callee's origin.
  Buffer<Backtrack> backtrack_stack;
  Buffer<Registers> before_probe;
  Memo memo;
  LazyTable arms;  ///< By selection and kind of token.
  uint64_t pushes = 0;
  uint64_t pops = 0;
};

/// Parses the session's input, and sets the forest's root if it is accepted.
bool execute(runtime::Session& session, const Code& code, Workspace& workspace);

}  // namespace sevm::peg
