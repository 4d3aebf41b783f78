#include "api/extension_compiler.h"

#include <algorithm>

#include "grammar/loader.h"
#include "mir/lower.h"
#include "opt/passes/passes.h"

namespace sevm::api {

runtime::ExtensionCompiler extension_compiler(const opt::Options& options) {
  return [options](const mir::Module& base, std::span<const mir::ExtensionId> in_force,
                   std::string_view text, Budget& budget) -> std::variant<mir::Module, Diagnostic> {
    Diagnostics diagnostics;
    std::optional<mir::Module> module;
    if (const auto syntax = grammar::load_extension(text, diagnostics, budget)) {
      module = mir::lower_extension(base, in_force, *syntax, diagnostics, budget);
    }
    if (module) {
      if (options.has(opt::Feature::Passes)) {
        opt::run_passes(*module, budget, opt::kPasses, mir::RuleId(base.rules.size()));
      }
      return std::move(*module);
    }
    if (const auto limit = std::ranges::find_if(diagnostics, &Diagnostic::limit);
        limit != diagnostics.end()) {
      throw LimitReached(LimitReached::Kind::Size,
                         "grammar text in the input is refused: " + limit->message);
    }
    Diagnostic error = *std::ranges::find(diagnostics, Severity::Error, &Diagnostic::severity);
    // A cycle that the text closes may be reported at an older rule.
    if (error.file != grammar::kTextExtension || error.offset > text.size()) error.offset = 0;
    return error;
  };
}

}  // namespace sevm::api
