// From a file, or a text, and all that it imports, to one syntax tree.
//
// The ending of a name selects its reader. Each file is read once, and its items stand where it is
// first imported. On an error the result is empty, and `diagnostics` has as many errors as one run
// can find. A refusal at one of the limits in limits.h is marked Diagnostic::limit; the budget's
// limits throw LimitReached.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "grammar/syntax.h"
#include "support/budget.h"
#include "support/diagnostic.h"
#include "support/file.h"

namespace sevm::grammar {

/// Gives the bytes at a path, or the reason why not. An empty one stands for the file system.
using FileReader = std::function<FileContents(const std::string& path)>;

std::optional<Grammar> load_file(const std::string& path, const FileReader& reader,
                                 Diagnostics& diagnostics, Budget& budget);

/// As if `text` were the file at `name`: its imports are relative to that.
std::optional<Grammar> load_text(const std::string& name, std::string_view text,
                                 const FileReader& reader, Diagnostics& diagnostics,
                                 Budget& budget);

/// The text of a `with(=c)`, as one extension. It comes from the input, so it reads no file.
std::optional<Grammar> load_extension(std::string_view text, Diagnostics& diagnostics,
                                      Budget& budget);

}  // namespace sevm::grammar
