#include "mir/lint/graph.h"

#include <algorithm>
#include <utility>

#include "grammar/notation.h"
#include "mir/usage.h"

namespace sevm::mir::lint {

Graph::Graph(const grammar::Grammar& grammar, Budget& budget)
    : grammar_(grammar), budget_(budget), charge_(budget), members_(grammar.rules.size()) {
  for (const grammar::Rule& rule : grammar.rules) {
    by_name_.emplace(rule.name.text, add({.rule = &rule}));
  }
  for (uint32_t rule = 0; is_rule(rule); ++rule) {
    for (const grammar::PartOf& part : grammar.rules[rule].part_of) {
      members_[find(part.abstract.text)].push_back({part.precedence, rule});
    }
  }
  for (uint32_t rule = 0; is_rule(rule); ++rule) add_levels(rule);
  for (uint32_t rule = 0; is_rule(rule); ++rule) {
    if (grammar.rules[rule].kind == grammar::Rule::Kind::Abstract) continue;
    const uint32_t body = add(grammar.rules[rule].body, &grammar.rules[rule]);
    vertices_[rule].inputs.push_back(body);
  }
  for (const Expr& layout : grammar.layouts) add(layout, nullptr);
  infallible_ = solve([&](const Vertex& vertex) { return to_be_infallible(vertex); });
  nullable_ = solve([&](const Vertex& vertex) { return to_be_nullable(vertex); });
}

uint32_t Graph::add(Vertex vertex) {
  charge_.add(sizeof(Vertex) + sizeof(uint32_t) * vertex.inputs.size());
  vertices_.push_back(std::move(vertex));
  return size() - 1;
}

uint32_t Graph::add(const Expr& expr, const grammar::Rule* rule) {
  Vertex vertex{.expr = &expr, .rule = rule};
  for (const Expr& operand : expr.operands) vertex.inputs.push_back(add(operand, rule));
  if (expr.kind == Kind::Call) {
    if (const uint32_t target = admitted_by(vertex); target != kNoVertex) vertex.inputs = {target};
  }
  grows_ |= expr.kind == Kind::WithText;
  return add(std::move(vertex));
}

void Graph::add_levels(uint32_t abstract) {
  std::vector<Member>& members = members_[abstract];
  std::ranges::stable_sort(members, {}, &Member::precedence);
  for (size_t i = members.size(); i-- > 0;) {
    Vertex level{.rule = vertices_[abstract].rule, .inputs = {members[i].rule}};
    if (i + 1 < members.size()) level.inputs.push_back(members[i + 1].level);
    members[i].level = add(std::move(level));
  }
  if (!members.empty()) vertices_[abstract].inputs = {members[0].level};
}

uint32_t Graph::find(std::string_view name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? kNoVertex : found->second;
}

uint32_t Graph::minimum(const Vertex& call) {
  if (call.expr->minimum) return *call.expr->minimum;
  if (call.rule == nullptr) return 0;
  for (const grammar::PartOf& part : call.rule->part_of) {
    if (part.abstract.text != call.expr->name.text) continue;
    return part.precedence + (call.expr->associative ? 0 : 1);
  }
  return 0;
}

uint32_t Graph::admitted_by(const Vertex& call) const {
  const uint32_t rule = find(call.expr->name.text);
  const std::vector<Member>& members = members_[rule];
  if (members.empty()) return rule;
  const auto first = std::ranges::lower_bound(members, minimum(call), {}, &Member::precedence);
  return first == members.end() ? kNoVertex : first->level;
}

Needs Graph::to_be_infallible(const Vertex& vertex) const {
  if (vertex.expr == nullptr) {
    // `without` can remove a member, and a competitor can lose.
    const bool may_fail = vertex.rule->kind == grammar::Rule::Kind::Abstract ||
                          (vertex.lexical() && grammar_.longest_match);
    return may_fail ? Needs::Impossible : Needs::Any;
  }
  switch (vertex.expr->kind) {
    case Kind::Literal:
    case Kind::Class:
    case Kind::BackReference:
    case Kind::Where:
    case Kind::Difference:
    case Kind::LookBehind:
    case Kind::WithText:
      return Needs::Impossible;
    case Kind::LookAhead:
      return vertex.expr->negated ? Needs::Impossible : Needs::First;
    case Kind::Call:
      return vertex.expr->terms.empty() ? Needs::Any : Needs::Impossible;
    case Kind::Counted: {
      const auto [low, high] = constant_bounds(*vertex.expr);
      return low && high ? to_match(vertex) : Needs::Impossible;
    }
    default:
      return to_match(vertex);
  }
}

Needs Graph::to_be_nullable(const Vertex& vertex) const {
  if (vertex.expr == nullptr) return Needs::Any;
  switch (vertex.expr->kind) {
    case Kind::Literal:
    case Kind::Class:
    case Kind::BackReference:
    case Kind::Where:
      return Needs::Impossible;
    case Kind::LookAhead:
      return Needs::Nothing;
    case Kind::Call:
      return Needs::Any;
    case Kind::Counted:
      return constant_bounds(*vertex.expr).low == 0 ? Needs::Nothing : Needs::First;
    case Kind::Difference: {
      const bool excluded = std::any_of(vertex.inputs.begin() + 1, vertex.inputs.end(),
                                        [&](uint32_t other) { return infallible(other); });
      return excluded ? Needs::Impossible : Needs::First;
    }
    default:
      return to_match(vertex);
  }
}

std::vector<bool> Graph::solve(const std::function<Needs(const Vertex&)>& needs) const {
  std::vector<size_t> missing(size(), 1);
  std::vector<uint32_t> work;
  Digraph::Edges uses;
  for (uint32_t vertex = 0; vertex < size(); ++vertex) {
    budget_.tick();
    const std::vector<uint32_t>& inputs = vertices_[vertex].inputs;
    const Needs need = needs(vertices_[vertex]);
    if (need == Needs::First) uses.emplace_back(inputs[0], vertex);
    if (need == Needs::Any || need == Needs::All) {
      for (const uint32_t input : inputs) uses.emplace_back(input, vertex);
    }
    if (need == Needs::All) missing[vertex] = inputs.size();
    if (need == Needs::Nothing) missing[vertex] = 0;
    if (missing[vertex] == 0) work.push_back(vertex);
  }
  const Digraph users(size(), uses);
  std::vector<bool> met(size());
  while (!work.empty()) {
    const uint32_t vertex = work.back();
    work.pop_back();
    met[vertex] = true;
    for (const uint32_t user : users.successors(vertex)) {
      if (missing[user] != 0 && --missing[user] == 0) work.push_back(user);
    }
  }
  return met;
}

void Graph::spread(const Digraph::Edges& edges, std::vector<uint32_t>& marks) const {
  const Digraph paths(size(), edges);
  std::vector<uint32_t> queue;
  for (uint32_t vertex = 0; vertex < size(); ++vertex) {
    if (marks[vertex] != kNoVertex) queue.push_back(vertex);
  }
  for (size_t next = 0; next < queue.size(); ++next) {
    budget_.tick();
    for (const uint32_t to : paths.successors(queue[next])) {
      if (marks[to] != kNoVertex) continue;
      marks[to] = marks[queue[next]];
      queue.push_back(to);
    }
  }
}

Needs to_match(const Vertex& vertex) {
  if (vertex.expr == nullptr) return Needs::Any;
  switch (vertex.expr->kind) {
    case Kind::Choice:
    case Kind::OrderedChoice:
      return Needs::Any;
    case Kind::Difference:
    case Kind::Separated:
      return Needs::First;
    case Kind::Optional:
    case Kind::Star:
    case Kind::LookBehind:
      return Needs::Nothing;
    case Kind::Counted:
      return constant_bounds(*vertex.expr).low.value_or(0) == 0 ? Needs::Nothing : Needs::First;
    case Kind::LookAhead:
      return vertex.expr->negated ? Needs::Nothing : Needs::First;
    default:
      return Needs::All;
  }
}

bool repeats(const Expr& expr) {
  if (expr.kind == Kind::Counted) {
    return expr.unbounded || constant_bounds(expr).high.value_or(2) > 1;
  }
  return expr.kind == Kind::Star || expr.kind == Kind::Plus || expr.kind == Kind::Separated;
}

std::string_view name_of(const grammar::Rule& rule) { return grammar::written_at(rule.name.place); }

}  // namespace sevm::mir::lint
