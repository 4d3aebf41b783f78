// Reads the items of a .sevm file. After a syntax error it resumes at the next item.
#pragma once

#include <functional>

#include "grammar/reporter.h"
#include "grammar/syntax.h"
#include "support/charge.h"

namespace sevm::grammar {

/// Called where an `import` stands, with its path as written.
using Importer = std::function<void(const Name& path)>;

/// Adds the items of `source`, which is well-formed UTF-8, to `grammar`. May throw Refused.
void read_sevm(const Source& source, const Importer& import, Grammar& grammar, Reporter& reporter,
               Charge& charge);

/// Reads `source` as the items of one extension, named kTextExtension.
void read_extension(const Source& source, Grammar& grammar, Reporter& reporter, Charge& charge);

}  // namespace sevm::grammar
