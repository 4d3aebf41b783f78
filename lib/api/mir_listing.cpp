#include "api/mir_listing.h"

#include <array>
#include <utility>
#include <vector>

#include "mir/dot.h"
#include "mir/print.h"
#include "opt/listing.h"

namespace sevm::api {
namespace {

mir::Comments comments_for(const MirView& view) {
  return view.lines ? mir::source_lines() : mir::Comments();
}

std::string list_rule(const mir::Module& module, const mir::Rule& rule, std::string_view keyword,
                      const MirView& view) {
  return view.dot ? mir::print_dot(module, std::array{&rule}, keyword, comments_for(view))
                  : mir::print(module, rule, keyword, comments_for(view));
}

std::string list_unmerged(const mir::Module& module, const MirView& view) {
  if (view.rule.valid()) return list_rule(module, module[view.rule], {}, view);
  if (!view.dot) return mir::print(module, comments_for(view));
  std::vector<const mir::Rule*> rules;
  rules.reserve(module.rules.size());
  for (const auto& rule : module.rules) rules.push_back(rule.get());
  return mir::print_dot(module, rules, {}, comments_for(view));
}

}  // namespace

std::string list_mir(const Grammar& grammar, const MirView& view) {
  const mir::Module& module = grammar.module();
  const bool whole = !view.rule.valid();
  const mir::RuleId id = whole ? module.start : view.rule;
  if (!grammar.options().has(opt::Feature::Subsets) || module[id].lexical || (whole && view.dot)) {
    return list_unmerged(module, view);
  }
  const opt::Listing merged = opt::list_merged(*grammar.program(), id, grammar.options());
  std::string text = whole ? list_unmerged(module, view) + "\n" : "";
  text += list_rule(module, merged.rule, "merged", view);
  if (merged.complete) return text;
  return text + "// The listing ends here; the VM builds further states on demand.\n";
}

std::string list_mir(mir::Module module, std::span<const opt::Pass> passes, const MirView& view) {
  for (std::shared_ptr<const mir::Rule>& shared : module.rules) {
    if (shared->blocks.empty()) continue;
    auto rule = std::make_shared<mir::Rule>(*shared);
    for (const opt::Pass& pass : passes) pass.run(*rule);
    shared = std::move(rule);
  }
  return list_unmerged(module, view);
}

}  // namespace sevm::api
