// Reads the definitions of an ABNF file (RFC 5234 and 7405). abnf_linker.h makes rules of them.
//
// Text cut from an RFC is indented, so no column is special: a line that starts `name =` starts a
// definition, and any other continues one if it is indented beyond the definitions.
#pragma once

#include "grammar/definition_reader.h"

namespace sevm::grammar {

/// `source` is well-formed UTF-8. Names keep their case, and have `_` for `-`. May throw Refused.
std::vector<Definition> read_abnf(const Source& source, Reporter& reporter, Charge& charge);

}  // namespace sevm::grammar
