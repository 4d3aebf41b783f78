#include "api/grammar.h"

#include <fmt/core.h>

#include "api/native_tier.h"
#include "mir/footprint.h"
#include "mir/lower.h"
#include "mir/read.h"
#include "mir/rule_table.h"
#include "opt/passes/passes.h"
#include "support/charge.h"

namespace sevm::api {
namespace {

/// The rule to start with; not valid, and a diagnostic says why, if there is none.
mir::RuleId find_start(const mir::Module& module, const std::string& name, const std::string& file,
                       Diagnostics& diagnostics) {
  const mir::RuleId start = name.empty() ? module.start : module.find(name);
  const auto refuse = [&](std::string message, std::string help) {
    diagnostics.push_back({.file = file,
                           .at = name.empty() ? LineColumn{} : LineColumn{0, 0},
                           .message = std::move(message),
                           .help = std::move(help)});
    return mir::RuleId();
  };
  if (name.empty() && !start.valid()) {
    return refuse("the grammar has no rule to start with",
                  mir::is_mir_file(file)
                      ? "add a line `start M(:name)`, or name one with --start"
                      : "add a `rule main` without parameters, or name one with --start");
  }
  if (!start.valid() || !mir::is_named(module[start])) {
    return refuse(fmt::format("there is no rule named {}", quote(name)), {});
  }
  if (module[start].parameter_count != 0) {
    return refuse(fmt::format("cannot start with `{}`, which has parameters", name), {});
  }
  return start;
}

/// The module of `text` or, without one, of the file, with its start rule set.
std::optional<mir::Module> load(const std::string& file, std::optional<std::string_view> text,
                                const CompileOptions& options, Diagnostics& diagnostics,
                                Budget& budget) {
  std::optional<grammar::Grammar> syntax;
  std::optional<mir::Module> module;
  Charge tree(budget);
  if (mir::is_mir_file(file)) {
    module = text ? mir::read_text(file, *text, diagnostics, budget)
                  : mir::read_file(file, options.reader, diagnostics, budget);
  } else {
    syntax = text ? grammar::load_text(file, *text, options.reader, diagnostics, budget)
                  : grammar::load_file(file, options.reader, diagnostics, budget);
    tree.add(budget.peak());  // What loading was charged is still held.
    if (syntax) module = mir::lower(*syntax, diagnostics, budget);
  }
  if (!module) return std::nullopt;
  module->start = find_start(*module, options.start, file, diagnostics);
  if (!module->start.valid()) return std::nullopt;
  if (syntax && options.use_syntax) {
    tree.add(mir::footprint(*module));
    options.use_syntax(*std::move(syntax), diagnostics, budget);
  }
  return module;
}

Compiled compile(const std::string& file, std::optional<std::string_view> text,
                 const CompileOptions& options) {
  Compiled result;
  Budget budget(options.limits);
  try {
    if (std::optional<mir::Module> module = load(file, text, options, result.diagnostics, budget)) {
      result.grammar = std::make_shared<Grammar>(*std::move(module), options, budget);
      return result;
    }
  } catch (const LimitReached& limit) {
    result.diagnostics.push_back({.limit = true, .file = file, .message = limit.what()});
  }
  result.status = reached_limit(result.diagnostics) ? Status::Limit : Status::Invalid;
  return result;
}

}  // namespace

Compiled Grammar::from_file(const std::string& path, const CompileOptions& options) {
  return compile(path, std::nullopt, options);
}

Compiled Grammar::from_text(const std::string& name, std::string_view text,
                            const CompileOptions& options) {
  return compile(name, text, options);
}

Grammar::Grammar(mir::Module module, const CompileOptions& options, Budget& budget)
    : options_(options.optimisations), limits_(options.limits) {
  Charge held(budget);
  held.add(mir::footprint(module));
  if (options_.has(opt::Feature::Passes)) opt::run_passes(module, budget);
  program_ = std::make_shared<opt::Program>(std::move(module), budget);
  native_ = std::make_shared<NativeTier>(program_, options_, limits_.max_memory, options.cache);
}

Grammar::~Grammar() { native_->stop(); }

const mir::Module& Grammar::module() const { return program_->module(); }

}  // namespace sevm::api
