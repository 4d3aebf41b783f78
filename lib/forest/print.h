// Writes a tree as text: indented for people, or on one line as an S-expression or as JSON.
#pragma once

#include <functional>
#include <string_view>

#include "forest/tree.h"

namespace sevm::forest {

enum class TreeFormat { Indented, Sexp, Json };

/// Takes the next piece of output, and returns whether it was written.
using Sink = std::function<bool(std::string_view)>;

/// Ends with a newline. Stops, and returns false, once the sink fails. May throw LimitReached.
bool print(const Tree& tree, TreeFormat format, const Sink& sink);

}  // namespace sevm::forest
