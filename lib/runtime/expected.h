// Puts what a rejected parse wanted into the grammar's own words.
#pragma once

#include "runtime/session.h"

namespace sevm::runtime {

std::string describe(const opt::Program& program, opt::TerminalId id);
/// As in `expr^20`.
std::string describe(const opt::Program& program, opt::MatchId id);

/// Every terminal that was wanted, once, names first.
std::vector<std::string> expected_terminals(const Session& session);

/// A phrase such as `expression or ";"`. Where there are many terminals, a rule stands for all that
/// can start it, and an abstract rule's operators go together.
std::string expected_phrase(const Session& session);

}  // namespace sevm::runtime
