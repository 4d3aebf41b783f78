#include "api/mir_listing.h"

#include <array>
#include <utility>
#include <vector>

#include "mir/dot.h"
#include "mir/print.h"
#include "opt/listing.h"

namespace sevm::api {
namespace {

std::string list_rule(const mir::Module& module, const mir::Rule& rule, bool dot,
                      const mir::Style& style) {
  return dot ? mir::print_dot(module, std::array{&rule}, style) : mir::print(module, rule, style);
}

std::string list_unmerged(const mir::Module& module, const MirView& view, const mir::Style& style) {
  if (view.rule.valid()) return list_rule(module, module[view.rule], view.dot, style);
  if (!view.dot) return mir::print(module, style);
  std::vector<const mir::Rule*> rules;
  rules.reserve(module.rules.size());
  for (const auto& rule : module.rules) rules.push_back(rule.get());
  return mir::print_dot(module, rules, style);
}

}  // namespace

std::string list_mir(const Grammar& grammar, const MirView& view) {
  Budget budget(grammar.limits());
  Charge charge(budget);
  mir::Style style = {.comments = view.lines ? mir::source_lines() : nullptr, .charge = &charge};
  mir::Module module = grammar.module();
  if (!view.passes.empty()) opt::run_passes(module, budget, view.passes);

  const bool whole = !view.rule.valid();
  const mir::RuleId id = whole ? module.start : view.rule;
  if (!grammar.options().has(opt::Feature::Subsets) || module[id].lexical || (whole && view.dot)) {
    return list_unmerged(module, view, style);
  }
  const opt::Listing merged = opt::list_merged(*grammar.program(), id, grammar.options(), charge);
  std::string text = whole ? list_unmerged(module, view, style) + "\n" : "";
  style.keyword = "merged";
  text += list_rule(module, merged.rule, view.dot, style);
  if (!merged.complete)
    text += "// The listing ends here; the VM builds further states on demand.\n";
  return text;
}

}  // namespace sevm::api
