#include "api/grammar.h"

#include <fmt/core.h>

#include "api/mir_listing.h"
#include "api/native_tier.h"
#include "mir/lower.h"
#include "mir/read.h"
#include "mir/rule_table.h"
#include "opt/passes/passes.h"
#include "support/charge.h"

namespace sevm::api {
namespace {

using Loader = std::function<std::optional<mir::Module>(Diagnostics&, Budget&)>;

std::optional<mir::Module> lowered(const std::optional<grammar::Grammar>& syntax,
                                   Diagnostics& diagnostics, Budget& budget) {
  if (!syntax) return std::nullopt;
  Charge tree(budget);  // What loading was charged is still held.
  tree.add(budget.peak());
  return mir::lower(*syntax, diagnostics, budget);
}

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

Compiled compile(const std::string& file, const CompileOptions& options, const Loader& load) {
  Compiled result{.status = Status::Invalid};
  Budget budget;
  budget.start(options.limits);
  try {
    std::optional<mir::Module> module = load(result.diagnostics, budget);
    if (reached_limit(result.diagnostics)) result.status = Status::Limit;
    if (!module) return result;
    const mir::RuleId start = find_start(*module, options.start, file, result.diagnostics);
    if (!start.valid()) return result;
    result.grammar = std::make_shared<Grammar>(std::move(*module), start, options, budget);
    result.status = Status::Ok;
  } catch (const LimitReached& limit) {
    result.diagnostics.push_back({.limit = true, .file = file, .message = limit.what()});
    result.status = Status::Limit;
  }
  return result;
}

}  // namespace

Compiled Grammar::from_file(const std::string& path, const CompileOptions& options) {
  return compile(path, options, [&](Diagnostics& diagnostics, Budget& budget) {
    if (mir::is_mir_file(path)) return mir::read_file(path, options.reader, diagnostics, budget);
    return lowered(grammar::load_file(path, options.reader, diagnostics, budget), diagnostics,
                   budget);
  });
}

Compiled Grammar::from_text(const std::string& name, std::string_view text,
                            const CompileOptions& options) {
  return compile(name, options, [&](Diagnostics& diagnostics, Budget& budget) {
    if (mir::is_mir_file(name)) return mir::read_text(name, text, diagnostics, budget);
    return lowered(grammar::load_text(name, text, options.reader, diagnostics, budget), diagnostics,
                   budget);
  });
}

Grammar::Grammar(mir::Module module, mir::RuleId start, const CompileOptions& options,
                 Budget& budget)
    : options_(options.optimisations) {
  if (options_.has(opt::Feature::Passes)) opt::run_passes(module);
  module.start = start;
  program_ = std::make_shared<opt::Program>(std::move(module), start, budget);
  native_ = std::make_shared<NativeTier>(program_, options_, options.cache);
}

Grammar::~Grammar() { native_->stop(); }

const mir::Module& Grammar::module() const { return program_->module(); }

std::optional<std::string> Grammar::mir_text(const std::string& rule) const {
  if (rule.empty()) return list_mir(*this, {});
  const mir::RuleId id = module().find(rule);
  return id.valid() ? std::optional(list_mir(*this, {.rule = id})) : std::nullopt;
}

}  // namespace sevm::api
