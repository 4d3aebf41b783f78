// Standard output and standard error, unbuffered, and the exit statuses.
#pragma once

#include <sevm/sevm.h>

#include <string>
#include <string_view>

#include "support/diagnostic.h"

namespace sevm::cli {

/// Of several, the greatest wins.
enum class Exit { Ok = 0, Rejected = 1, Invalid = 2, Limit = 3, Unsupported = 4 };

inline Exit exit_for(sevm_status status) {
  return status == SEVM_CANCELLED ? Exit::Limit : static_cast<Exit>(status);
}

enum class Stream { Out, Err };

/// From now on, a write waits for its reader this long at most; but a second, if that is longer.
void limit_writes(double timeout_seconds);
/// If standard output cannot be written, that is said on standard error.
/// A failure of standard error itself is ignored.
Exit write(Stream stream, std::string_view text);

bool errors_go_to_terminal();
/// A diagnostic as it goes to standard error: in colour on a terminal, unless NO_COLOR is set.
std::string rendered(const Diagnostic& diagnostic);
/// An error about a file as a whole or, by default, about the run.
Diagnostic plain_error(std::string message, std::string_view file = "sevm");
void report(const Diagnostic& diagnostic);

}  // namespace sevm::cli
