#include "reference/texts.h"

#include <algorithm>

#include "grammar/loader.h"
#include "reference/rules.h"

namespace sevm::reference {
namespace {

/// Checks the names in a text against the rules in force, its own among them.
class Checker {
 public:
  Checker(const grammar::Grammar& grammar, const Version& version)
      : grammar_(grammar), rules_(rules_in_force(grammar, version)) {}

  bool accepts(const Rule& rule) const {
    const auto is_abstract = [&](const grammar::PartOf& part) {
      const Rule* whole = only(part.abstract);
      return whole != nullptr && whole->kind == Rule::Kind::Abstract;
    };
    return only(rule.name) == &rule && std::ranges::all_of(rule.part_of, is_abstract) &&
           accepts(rule.body, rule);
  }

 private:
  /// Null unless exactly one rule has the name.
  const Rule* only(const grammar::Name& name) const {
    const auto is_named = [&](const Rule* rule) { return rule->name.text == name.text; };
    return std::ranges::count_if(rules_, is_named) == 1 ? *std::ranges::find_if(rules_, is_named)
                                                        : nullptr;
  }

  bool accepts(const Expr& expr, const Rule& rule) const {
    return resolves(expr, rule) &&
           std::ranges::all_of(expr.operands, [&](const Expr& e) { return accepts(e, rule); });
  }

  bool resolves(const Expr& expr, const Rule& rule) const {
    const Rule* named = only(expr.name);
    switch (expr.kind) {
      case Expr::Kind::Call:
        return named != nullptr && named->parameters.size() == expr.terms.size() &&
               (rule.kind != Rule::Kind::Token || named->kind == Rule::Kind::Token);
      case Expr::Kind::Without:
        return named != nullptr;
      case Expr::Kind::With:
        return std::ranges::count(grammar_.extensions, expr.name.text, &grammar::Name::text) > 0;
      default:
        return true;
    }
  }

  const grammar::Grammar& grammar_;
  std::vector<const Rule*> rules_;
};

}  // namespace

std::optional<Version> Texts::extend(Version version, const std::string& text) {
  const auto [entry, is_new] = read_.try_emplace(text);
  std::optional<grammar::Grammar>& items = entry->second;
  if (is_new) {
    Budget budget;
    Diagnostics diagnostics;
    items = grammar::load_extension(text, diagnostics, budget);
  }
  if (!items) return std::nullopt;
  if (std::ranges::count(version.texts, &*items) > 0) return version;
  version.texts.push_back(&*items);
  const Checker checker(grammar_, version);
  if (!std::ranges::all_of(items->rules, [&](const Rule& rule) { return checker.accepts(rule); })) {
    return std::nullopt;
  }
  return version;
}

}  // namespace sevm::reference
