// Makes the engine that a parser's options name. engines.cpp has the one table of them.
#pragma once

#include "api/parser.h"
#include "runtime/session.h"

namespace sevm::api {

std::unique_ptr<runtime::Engine> make_engine(const Grammar& grammar, const ParseOptions& options,
                                             runtime::Session& session);

/// As in "auto, interp or jit".
std::string engine_names();

/// What a back end makes of the MIR of one rule or, if that is not valid, of the whole grammar.
/// Empty for the engines that run the MIR as it is.
std::string lowered_text(const Grammar& grammar, const ParseOptions& options, mir::RuleId rule);

}  // namespace sevm::api
