#include "mir/lower.h"

#include <algorithm>

#include <utility>

#include "grammar/reporter.h"
#include "mir/body_lowering.h"
#include "mir/check.h"
#include "mir/resolve.h"

namespace sevm::mir {
namespace {

void lower_body(RuleTable& table, CodeMeter& meter, RuleId id,
                std::span<const grammar::Expr> bodies) {
  Family family = {table, meter, id, bodies};
  BodyLowering::lower(family);
}

void lower_layout(RuleTable& table, CodeMeter& meter, const std::vector<grammar::Expr>& bodies) {
  // No name is reserved, so a rule may be called `layout` too.
  const RuleId id = table.add({.name = table.find("layout").valid() ? "layout.0" : "layout",
                               .kind = RuleKind::Layout,
                               .lexical = true,
                               .place = bodies[0].place});
  table.module().layout = id;
  lower_body(table, meter, id, bodies);
}

/// Adds the items of `grammar` to `base`, whose own rules they may call but do not touch.
std::optional<Module> extend(Module base, const grammar::Grammar& grammar, Diagnostics& diagnostics,
                             Budget& budget) {
  base.sources.insert(base.sources.end(), grammar.sources.begin(), grammar.sources.end());
  RuleTable table(std::move(base));
  grammar::Reporter reporter(diagnostics);
  resolve(grammar, table, reporter, budget);
  if (reporter.failed()) return std::nullopt;

  CodeMeter meter(reporter, budget);
  meter.hold(grammar.rules.size() * 2 * sizeof(Rule));
  try {
    for (const grammar::Rule& rule : grammar.rules) {
      if (rule.kind == grammar::Rule::Kind::Abstract) continue;
      lower_body(table, meter, table.find(rule.name.text), {&rule.body, 1});
    }
    if (!grammar.layouts.empty()) lower_layout(table, meter, grammar.layouts);
  } catch (const grammar::Refused&) {
    return std::nullopt;
  }
  const RuleId start = table.find(grammar.start);
  if (start.valid() && table[start].parameter_count == 0) table.module().start = start;

  Module module = std::move(table).finish();
  if (!check(module, diagnostics, budget)) return std::nullopt;
  return module;
}

/// `base` as an extension from the input sees it. A rule that is not in force has no name there;
/// and if it came from other text, it never will be in force with this one, so it is left empty.
Module visible_part(Module base, std::span<const ExtensionId> in_force) {
  const auto nothing =
      std::make_shared<const Rule>(Rule{.kind = RuleKind::Predicate, .blocks = {Block{}}});
  for (std::shared_ptr<const Rule>& rule : base.rules) {
    if (!rule->extension.valid() || std::ranges::binary_search(in_force, rule->extension)) continue;
    if (base.extensions[rule->extension].from_input) {
      rule = nothing;
    } else if (is_named(*rule)) {
      Rule hidden = *rule;
      hidden.name += '.';
      rule = std::make_shared<const Rule>(std::move(hidden));
    }
  }
  for (Extension& extension : base.extensions) {
    if (extension.from_input) extension.name.clear();
  }
  return base;
}

}  // namespace

std::optional<Module> lower_extension(const Module& base, std::span<const ExtensionId> in_force,
                                      const grammar::Grammar& grammar, Diagnostics& diagnostics,
                                      Budget& budget) {
  std::optional<Module> module = extend(visible_part(base, in_force), grammar, diagnostics, budget);
  if (module) {
    std::ranges::copy(base.rules, module->rules.begin());
    std::ranges::copy(base.extensions, module->extensions.begin());
    module->extensions.back().from_input = true;
  }
  return module;
}

std::optional<Module> lower(const grammar::Grammar& grammar, Diagnostics& diagnostics,
                            Budget& budget) {
  return extend({.bytes = grammar.bytes, .longest_match = grammar.longest_match}, grammar,
                diagnostics, budget);
}

}  // namespace sevm::mir
