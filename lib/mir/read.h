// From the text that print.h writes, or that someone wrote by hand, back to a module.
//
// docs/mir.md defines the format. Users store it, so what reads today must read in every release.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "grammar/loader.h"
#include "mir/mir.h"
#include "support/budget.h"

namespace sevm::mir {

/// MIR is many times longer than its grammar.
inline constexpr size_t kMaxMirBytes = size_t{1} << 30;

/// Whether the path ends in `.mir`, in any letter case.
bool is_mir_file(std::string_view path);

/// A module that passes verify() and check(), and whose places are in the text. Errors and limits
/// are reported as by grammar::load_text.
std::optional<Module> read_text(const std::string& name, std::string_view bytes,
                                Diagnostics& diagnostics, Budget& budget);
std::optional<Module> read_file(const std::string& path, const grammar::FileReader& reader,
                                Diagnostics& diagnostics, Budget& budget);

}  // namespace sevm::mir
