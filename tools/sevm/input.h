// What the commands that parse have in common: a parser as the flags say, and an input file.
#pragma once

#include <variant>

#include "sevm/commands.h"

namespace sevm::cli {

Owned<sevm_parser> new_parser(const Context& context);

/// How diagnostics name the input at `path`, where "-" is standard input.
const char* input_name(const std::string& path);

struct Unreadable {
  Exit status;
  Diagnostic reason;
};
std::variant<std::string, Unreadable> read_input(const Arguments& arguments,
                                                 const std::string& path);

}  // namespace sevm::cli
