#include "grammar/imported_rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "grammar/notation.h"

namespace sevm::grammar {
namespace {

/// Ends the name of a copy. No grammar can write it.
constexpr std::string_view kCopy = ".token";

bool is_imported(const Rule& rule) { return notation_at(rule.name.place) != Notation::Sevm; }

size_t size_of(const Expr& expr) {
  size_t size = sizeof(Expr) + expr.text.size() + expr.byte_text.size();
  for (const Expr& operand : expr.operands) size += size_of(operand);
  return size;
}

void report_undefined(const Name& name, const Grammar& grammar, Reporter& reporter) {
  std::vector<std::string_view> names;
  names.reserve(grammar.rules.size());
  for (const Rule& rule : grammar.rules) names.push_back(written_at(rule.name.place));
  const std::string_view written = written_at(name.place);
  const std::string_view sign = notation_at(name.place) == Notation::Abnf ? "=" : "<-";
  reporter.error(name.place, fmt::format("`{}` is not defined", written),
                 did_you_mean(written, names, fmt::format("write `{} {} ...`", written, sign)));
}

using Names = std::unordered_set<std::string_view>;

/// Each undefined name is reported once.
void check_calls(Grammar& grammar, Names known, Reporter& reporter) {
  for (Rule& rule : grammar.rules) {
    if (!is_imported(rule)) continue;
    for_each_call(rule.body, [&](const Name& name) {
      if (known.insert(name.text).second && !reporter.full()) {
        report_undefined(name, grammar, reporter);
      }
    });
  }
}

class TokenCopier {
 public:
  TokenCopier(Grammar& grammar, Charge& charge) : grammar_(grammar), charge_(charge) {
    for (size_t i = 0; i < grammar.rules.size(); ++i) {
      if (is_imported(grammar.rules[i])) imported_.emplace(grammar.rules[i].name.text, i);
    }
  }

  void run() {
    const std::vector<Expr*> lexical = bodies(true);
    const std::set<size_t> copied = reached_from(lexical);
    if (copied.empty()) return;
    // The literals of a rule that nothing calls would still compete under `longest_match`.
    const std::set<size_t> called = reached_from(bodies(false));
    for (Expr* body : lexical) call_copies(*body);
    std::vector<Rule> rules;
    for (size_t i = 0; i < grammar_.rules.size(); ++i) {
      Rule& rule = grammar_.rules[i];
      if (copied.contains(i)) rules.push_back(copy_of(rule));
      if (!is_imported(rule) || called.contains(i)) rules.push_back(std::move(rule));
    }
    grammar_.rules = std::move(rules);
  }

 private:
  /// Of the tokens and layout, or of the rules, that .sevm files define.
  std::vector<Expr*> bodies(bool lexical) {
    std::vector<Expr*> found;
    for (Rule& rule : grammar_.rules) {
      if (is_imported(rule) || (rule.kind == Rule::Kind::Token) != lexical) continue;
      found.push_back(&rule.body);
    }
    if (!lexical) return found;
    for (Expr& layout : grammar_.layouts) found.push_back(&layout);
    return found;
  }

  std::set<size_t> reached_from(std::vector<Expr*> work) {
    std::set<size_t> reached;
    while (!work.empty()) {
      Expr& body = *work.back();
      work.pop_back();
      for_each_call(body, [&](const Name& name) {
        const auto callee = imported_.find(name.text);
        if (callee == imported_.end() || !reached.insert(callee->second).second) return;
        work.push_back(&grammar_.rules[callee->second].body);
      });
    }
    return reached;
  }

  void call_copies(Expr& body) const {
    for_each_call(body, [&](Name& name) {
      if (imported_.contains(name.text)) name.text += kCopy;
    });
  }

  Rule copy_of(const Rule& rule) {
    charge_.add(sizeof(Rule) + size_of(rule.body));
    Rule copy = {.kind = Rule::Kind::Token, .name = rule.name, .body = rule.body};
    copy.name.text += kCopy;
    call_copies(copy.body);
    return copy;
  }

  Grammar& grammar_;
  Charge& charge_;
  std::unordered_map<std::string, size_t> imported_;
};

}  // namespace

void join_imported_rules(Grammar& grammar, Reporter& reporter, Charge& charge) {
  if (std::ranges::none_of(grammar.rules, is_imported)) return;
  Names names;
  for (const Rule& rule : grammar.rules) names.insert(rule.name.text);
  check_calls(grammar, names, reporter);
  // A name that is defined twice is left for mir::lower to report.
  if (names.size() == grammar.rules.size()) TokenCopier(grammar, charge).run();
}

}  // namespace sevm::grammar
