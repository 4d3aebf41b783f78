// Explains why an input was rejected, in the same words whichever engine rejected it.
#pragma once

#include "runtime/session.h"

namespace sevm::runtime {

/// `engine` has just rejected the input of `session`. This runs it again to see what it wanted.
Diagnostic diagnose(Session& session, Engine& engine, std::string_view file);

/// A terminal in the grammar's own words.
std::string describe(const opt::Program& program, opt::TerminalId id);

}  // namespace sevm::runtime
