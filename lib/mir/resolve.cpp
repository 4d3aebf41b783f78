#include "mir/resolve.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "mir/usage.h"

namespace sevm::mir {
namespace {

using grammar::did_you_mean;
using grammar::Expr;
using grammar::Name;
using grammar::Term;
using Kind = Expr::Kind;

RuleKind kind_of(const grammar::Rule& rule) {
  if (rule.kind == grammar::Rule::Kind::Abstract) return RuleKind::Abstract;
  return rule.kind == grammar::Rule::Kind::Token ? RuleKind::Token : RuleKind::Rule;
}

std::string count_of_arguments(size_t count) {
  return fmt::format("{} argument{}", count, count == 1 ? "" : "s");
}

void collect_captures(const Expr& expr, std::set<std::string_view>& captures) {
  if (expr.kind == Kind::Capture) captures.insert(expr.name.text);
  for (const Expr& operand : expr.operands) collect_captures(operand, captures);
}

class Resolver {
 public:
  Resolver(RuleTable& table, grammar::Reporter& reporter, Budget& budget)
      : table_(table), reporter_(reporter), budget_(budget) {}

  void resolve(const grammar::Grammar& grammar) {
    for (const Name& name : grammar.extensions) declare_extension(name);
    const size_t first = table_.size();
    for (const grammar::Rule& rule : grammar.rules) declare(rule);
    for (size_t i = 0; i < grammar.rules.size(); ++i) {
      for (const grammar::PartOf& part : grammar.rules[i].part_of) join(RuleId(first + i), part);
    }
    for (size_t id = 0; id < table_.size(); ++id) {
      for (const auto [abstract, precedence] : table_[RuleId(id)].part_of) {
        highest_[abstract] = std::max(highest_[abstract], precedence);
      }
    }
    for (const Name& name : grammar.competitors) compete(name);
    const Rule layout = {.kind = RuleKind::Layout, .lexical = true};
    for (const Expr& body : grammar.layouts) check_body(layout, body);
    for (size_t i = 0; i < grammar.rules.size(); ++i) {
      check_body(table_[RuleId(first + i)], grammar.rules[i].body);
    }
  }

 private:
  void declare_extension(const Name& name) {
    if (table_.find_extension(name.text).valid()) {
      reporter_.error(name.place, fmt::format("extension `{}` is defined twice", name.text),
                      "put its items in one block");
    }
    table_.add_extension(name.text);
  }

  void declare(const grammar::Rule& syntax) {
    const Name& name = syntax.name;
    budget_.tick(1 + std::ssize(syntax.parameters));
    if (const RuleId earlier = table_.find(name.text); earlier.valid()) {
      reporter_.error(name.place, fmt::format("`{}` is defined twice", name.text),
                      "rename one, or join their bodies with `|`");
      reporter_.note("the first definition is", table_[earlier].place);
    }
    Rule rule = {.name = name.text,
                 .kind = kind_of(syntax),
                 .lexical = syntax.kind == grammar::Rule::Kind::Token,
                 .extension = table_.find_extension(syntax.extension),
                 .parameter_count = static_cast<uint32_t>(syntax.parameters.size()),
                 .place = name.place};
    for (const Name& parameter : syntax.parameters) {
      if (std::ranges::count(rule.values, parameter.text) != 0) {
        reporter_.error(parameter.place,
                        fmt::format("parameter `{}` is declared twice", parameter.text),
                        "rename one");
      }
      rule.values.push_back(parameter.text);
    }
    table_.add(std::move(rule));
  }

  void join(RuleId member, const grammar::PartOf& part) {
    const Name& name = part.abstract;
    const RuleId abstract = find(name, "rule_dyn {};");
    if (!abstract.valid()) return;
    Rule& rule = table_.edit(member);
    if (table_[abstract].kind != RuleKind::Abstract) {
      reporter_.error(name.place, fmt::format("`{}` is not an abstract rule", name.text),
                      fmt::format("only a rule declared as `rule_dyn {};` has members", name.text));
    } else if (rule.kind == RuleKind::Abstract) {
      reporter_.error(rule.place, "an abstract rule cannot be a member",
                      fmt::format("add a member that calls it: `rule _{0} = {0};`", rule.name));
    } else if (rule.parameter_count != 0) {
      reporter_.error(rule.place, "a rule with parameters cannot be a member",
                      "add a member that calls it with arguments");
    } else if (std::ranges::count(rule.part_of, abstract, &Membership::abstract) != 0) {
      reporter_.error(name.place,
                      fmt::format("`{}` is already a member of `{}`", rule.name, name.text),
                      "remove one `#[part_of]`");
    } else {
      rule.part_of.push_back({abstract, part.precedence});
    }
    budget_.tick(static_cast<int64_t>(rule.part_of.size()));
  }

  void compete(const Name& name) {
    const RuleId id = find(name, "token {} = E;");
    if (!id.valid()) return;
    if (table_[id].kind != RuleKind::Token) {
      reporter_.error(name.place, fmt::format("`{}` is not a token", name.text),
                      "`longest_match` lists tokens; the literals in rules compete anyway");
    } else if (table_[id].parameter_count != 0) {
      reporter_.error(name.place, "a token with parameters cannot compete",
                      "list a token that calls it with arguments");
    } else {
      table_.edit(id).competes = true;
    }
  }

  /// Reports a name that is not defined, with the `definition` that it may lack.
  RuleId find(const Name& name, std::string_view definition) {
    const RuleId id = table_.find(name.text);
    if (id.valid()) return id;
    std::vector<std::string_view> names;
    for (size_t each = 0; each < table_.size() && !reporter_.full(); ++each) {
      if (is_named(table_[RuleId(each)])) names.emplace_back(table_[RuleId(each)].name);
    }
    budget_.tick(16 * std::ssize(names));
    const std::string fix = fmt::format(fmt::runtime(definition), name.text);
    reporter_.error(name.place, fmt::format("`{}` is not defined", name.text),
                    did_you_mean(name.text, names, fmt::format("write `{}`", fix)));
    return id;
  }

  void check_body(const Rule& rule, const Expr& body) {
    rule_ = &rule;
    captures_.clear();
    collect_captures(body, captures_);
    check(body);
    Usages usages(budget_);
    for (const auto& [capture, place] : usages.of(body).inputs) report_unset(capture, place);
  }

  void report_unset(std::string_view capture, const Place& place) {
    if (captures_.contains(capture)) {
      reporter_.error(place, fmt::format("capture `{}` may not be set here", capture),
                      "set it on every path before this, outside lookaheads and the right of `-`");
      return;
    }
    reporter_.error(place, fmt::format("there is no capture `{}` in this rule", capture),
                    did_you_mean(capture, {captures_.begin(), captures_.end()},
                                 fmt::format("capture some text first, as in `{}@ A`", capture)));
  }

  void check(const Expr& expr) {
    budget_.tick();
    if (expr.kind == Kind::Call) check_call(expr);
    if (expr.kind == Kind::With || expr.kind == Kind::WithText || expr.kind == Kind::Without) {
      check_change_of_grammar(expr);
    }
    if (expr.unicode && table_.module().bytes) {
      reporter_.error(expr.place, "under `#![bytes]` a class holds bytes, not Unicode characters",
                      R"(write bytes as `\xHH`, or the character in a literal)");
    }
    for (const Term& term : expr.terms) check(term);
    for (const Expr& operand : expr.operands) check(operand);
  }

  void check(const Term& term) {
    for (const Term& operand : term.operands) check(operand);
    const std::string& name = term.name.text;
    if (term.kind != Term::Kind::Parameter || is_parameter(name)) return;
    std::vector<std::string_view> names(rule_->values.begin(), rule_->values.end());
    names.emplace_back("column");
    reporter_.error(
        term.name.place, fmt::format("there is no parameter `{}` in this rule", name),
        captures_.contains(name)
            ? fmt::format("`{0}` is a capture: write `int({0})` or `len({0})`", name)
            : did_you_mean(name, names, fmt::format("declare it, as in `rule a({}) = E;`", name)));
  }

  bool is_parameter(const std::string& name) const {
    return std::ranges::count(rule_->values, name) != 0;
  }

  void check_call(const Expr& call) {
    const Name& name = call.name;
    if (captures_.contains(name.text) && !table_.find(name.text).valid()) {
      reporter_.error(name.place, fmt::format("`{}` is a capture, not a rule", name.text),
                      fmt::format("write `={}` to match its text again", name.text));
      return;
    }
    const RuleId id = find(name, rule_->lexical ? "token {} = E;" : "rule {} = E;");
    if (!id.valid()) return;
    const Rule& callee = table_[id];
    if (rule_->lexical && callee.kind != RuleKind::Token) {
      reporter_.error(name.place,
                      fmt::format("`{}` is a rule, and {} may call only tokens", name.text,
                                  rule_->kind == RuleKind::Layout ? "layout" : "a token"),
                      fmt::format("declare `{}` with `token`", name.text));
    } else if (call.terms.size() != callee.parameter_count) {
      reporter_.error(
          call.place,
          fmt::format("`{}` takes {}, but is given {}", name.text,
                      count_of_arguments(callee.parameter_count), call.terms.size()),
          callee.parameter_count == 0 ? "if a group follows it, put `,` before the `(`" : "");
      reporter_.note("it is defined", callee.place);
    } else if (callee.kind == RuleKind::Abstract) {
      check_minimum(call);
    } else if (call.associative || call.minimum) {
      reporter_.error(
          call.place,
          fmt::format("`{}` is not an abstract rule, so it has no precedence", name.text),
          fmt::format("remove the `{}`",
                      call.associative ? "!" : fmt::format("^{}", *call.minimum)));
    }
  }

  void check_minimum(const Expr& call) {
    const Callee callee = callee_of(call, *rule_, table_);
    const auto highest = highest_.find(callee.rule);
    if (highest == highest_.end() || highest->second >= callee.min_precedence) return;
    reporter_.warning(
        call.place,
        fmt::format("no member of `{}` has precedence {} or more, so this never matches",
                    call.name.text, callee.min_precedence),
        fmt::format("write `{}^0` to admit every member", call.name.text));
  }

  void check_change_of_grammar(const Expr& expr) {
    const Name& name = expr.name;
    if (rule_->lexical) {
      reporter_.error(expr.place, "the grammar cannot change inside a token or layout",
                      "use `with` and `without` in a rule");
    } else if (expr.kind == Kind::With && !table_.find_extension(name.text).valid()) {
      report_unknown_extension(name);
    } else if (expr.kind == Kind::Without) {
      const RuleId id = find(name, "rule {} = E;");
      if (!id.valid() || table_[id].kind != RuleKind::Abstract) return;
      reporter_.error(name.place, fmt::format("`{}` is an abstract rule", name.text),
                      "name the member to remove");
    }
  }

  void report_unknown_extension(const Name& name) {
    std::vector<std::string_view> names;
    if (!reporter_.full()) {
      for (const Extension& each : table_.module().extensions) names.emplace_back(each.name);
    }
    reporter_.error(name.place, fmt::format("there is no extension `{}`", name.text),
                    captures_.contains(name.text)
                        ? fmt::format("write `with(={})` to compile the capture", name.text)
                        : did_you_mean(name.text, names,
                                       fmt::format("write `extension {} {{ ... }}`", name.text)));
  }

  RuleTable& table_;
  grammar::Reporter& reporter_;
  Budget& budget_;
  std::unordered_map<uint32_t, uint32_t> highest_;  // Precedence, by abstract rule with members.
  const Rule* rule_ = nullptr;                      // Whose body is being checked,
  std::set<std::string_view> captures_;             // and all that it captures.
};

}  // namespace

void resolve(const grammar::Grammar& grammar, RuleTable& table, grammar::Reporter& reporter,
             Budget& budget) {
  Resolver(table, reporter, budget).resolve(grammar);
}

Callee callee_of(const Expr& call, const Rule& caller, const RuleTable& table) {
  const RuleId rule = table.find(call.name.text);
  if (call.minimum) return {rule, *call.minimum};
  const auto own = std::ranges::find(caller.part_of, rule, &Membership::abstract);
  if (own == caller.part_of.end()) return {rule, 0};
  return {rule, own->precedence + (call.associative ? 0 : 1)};
}

}  // namespace sevm::mir
