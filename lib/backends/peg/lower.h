// From the slot graph to the instructions of the two-stack machine.
#pragma once

#include <memory>

#include "backends/peg/choices.h"
#include "backends/peg/code.h"

namespace sevm::peg {

/// The proof that the machine can run a grammar. Making one may throw runtime::CannotRun.
struct Analysis {
  explicit Analysis(runtime::Session& session)
      : shape(session),
        terminals(session.program(), session.versions.sets(), session.budget),
        choices(session, shape, terminals) {}

  Shape shape;
  Terminals terminals;
  Choices choices;
};

/// With `shortcuts`, the next byte stands in for choice points and for turns of loops wherever it
/// can. Without them the code tries every terminal that the grammar does, as a diagnosis must.
std::unique_ptr<Code> lower(runtime::Session& session, Analysis& analysis, bool shortcuts);

}  // namespace sevm::peg
