#include "reference/rules.h"

#include <algorithm>
#include <stdexcept>
#include <tuple>

namespace sevm::reference {
namespace {

std::optional<uint32_t> precedence_in(const Rule& rule, const std::string& abstract) {
  for (const grammar::PartOf& part : rule.part_of) {
    if (part.abstract.text == abstract) return part.precedence;
  }
  return std::nullopt;
}

uint32_t minimum_of(const Expr& call, const Rule* caller) {
  if (call.minimum) return *call.minimum;
  const auto own = caller ? precedence_in(*caller, call.name.text) : std::nullopt;
  if (!own) return 0;
  return call.associative ? *own : *own + 1;
}

/// Adds the expressions of one kind, outside lookbehinds.
void collect(const Expr& expr, Expr::Kind kind, std::vector<const Expr*>& found) {
  if (expr.kind == Expr::Kind::LookBehind) return;
  if (expr.kind == kind) found.push_back(&expr);
  for (const Expr& operand : expr.operands) collect(operand, kind, found);
}

bool alike_terms(const Term& left, const Term& right) {
  return left.kind == right.kind && left.constant == right.constant &&
         left.name.text == right.name.text &&
         std::ranges::equal(left.operands, right.operands, alike_terms);
}

}  // namespace

std::vector<const Rule*> rules_in_force(const grammar::Grammar& grammar, const Version& version) {
  std::vector<const Rule*> rules;
  for (const Rule& rule : grammar.rules) {
    if (rule.extension.empty() || version.extensions.contains(rule.extension)) {
      rules.push_back(&rule);
    }
  }
  for (const grammar::Grammar* text : version.texts) {
    for (const Rule& rule : text->rules) rules.push_back(&rule);
  }
  return rules;
}

const Rule& rule_named(const grammar::Grammar& grammar, const std::string& name,
                       const Scope& scope) {
  for (size_t i = text_number(scope) + 1; i-- > 0;) {
    for (const Rule& rule : i > 0 ? scope.version.texts[i - 1]->rules : grammar.rules) {
      if (rule.name.text == name) return rule;
    }
  }
  throw std::invalid_argument("no rule is named " + name);
}

size_t text_number(const Scope& scope) {
  for (size_t i = 0; i < scope.version.texts.size(); ++i) {
    for (const Rule& rule : scope.version.texts[i]->rules) {
      if (&rule == scope.rule) return i + 1;
    }
  }
  return 0;
}

std::vector<const Rule*> callees(const grammar::Grammar& grammar, const Expr& call,
                                 const Scope& scope) {
  const Rule& named = rule_named(grammar, call.name.text, scope);
  if (named.kind != Rule::Kind::Abstract) return {&named};
  std::vector<const Rule*> members;
  for (const Rule* rule : rules_in_force(grammar, scope.version)) {
    const auto precedence = precedence_in(*rule, call.name.text);
    if (precedence && *precedence >= minimum_of(call, scope.rule) &&
        !scope.version.removed.contains(rule)) {
      members.push_back(rule);
    }
  }
  return members;
}

std::vector<const Expr*> competing_literals(const grammar::Grammar& grammar,
                                            const Version& version) {
  std::vector<const Expr*> literals;
  for (const Rule* rule : rules_in_force(grammar, version)) {
    if (rule->kind == Rule::Kind::Rule) collect(rule->body, Expr::Kind::Literal, literals);
  }
  return literals;
}

std::vector<const Expr*> labels_of(const Rule& rule) {
  std::vector<const Expr*> labels;
  collect(rule.body, Expr::Kind::Label, labels);
  return labels;
}

bool alike(const Expr& left, const Expr& right) {
  const auto fields = [](const Expr& e) {
    return std::tie(e.kind, e.ignore_case, e.negated, e.possessive, e.unbounded, e.associative,
                    e.minimum, e.name.text, e.text, e.listed);
  };
  return fields(left) == fields(right) &&
         std::ranges::equal(left.operands, right.operands, alike) &&
         std::ranges::equal(left.terms, right.terms, alike_terms);
}

}  // namespace sevm::reference
