// Explains why an input was rejected, in the same words whichever engine rejected it.
#pragma once

#include "runtime/session.h"

namespace sevm::runtime {

/// `engine` has just rejected the input of `session`. This runs it again to see what it wanted, and
/// may leave the session with a part of that input.
Diagnostic diagnose(Session& session, Engine& engine, std::string_view file);

}  // namespace sevm::runtime
