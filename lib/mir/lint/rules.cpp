// Warnings about whole rules: unused, unproductive and cyclic ones.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "mir/lint/checks.h"
#include "mir/usage.h"

namespace sevm::mir::lint {
namespace {

constexpr size_t kMostNames = 8;

std::string joined(const Graph& graph, const std::vector<uint32_t>& rules, std::string_view by) {
  std::string text;
  for (size_t i = 0; i < std::min(rules.size(), kMostNames); ++i) {
    text += fmt::format("{}`{}`", i == 0 ? "" : by, name_of(*graph[rules[i]].rule));
  }
  return rules.size() > kMostNames ? fmt::format("{}{}...", text, by) : text;
}

/// Under `longest_match`, the literals of a rule are reserved even if nothing calls it.
bool reserves_words(const grammar::Grammar& grammar, const grammar::Rule& rule) {
  const auto is_literal = [](const Expr& expr) { return expr.kind == Kind::Literal; };
  if (!grammar.longest_match || rule.kind != grammar::Rule::Kind::Rule) return false;
  if (rule.body.kind == Kind::Choice) return std::ranges::all_of(rule.body.operands, is_literal);
  return is_literal(rule.body) && rule.name.text.starts_with('_');
}

/// Marks what is in use whether or not a rule calls it.
std::vector<uint32_t> roots_of(const Graph& graph) {
  const grammar::Grammar& grammar = graph.grammar();
  std::vector<uint32_t> marks(graph.size(), kNoVertex);
  const auto mark = [&](uint32_t vertex) {
    if (vertex != kNoVertex) marks[vertex] = vertex;
  };
  mark(graph.find(grammar.start));
  for (const grammar::Name& token : grammar.competitors) mark(graph.find(token.text));
  for (uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    const grammar::Rule* rule = graph[vertex].rule;
    if (rule == nullptr) mark(vertex);
    if (rule == nullptr || !graph.is_rule(vertex)) continue;
    const bool imported = rule->name.place.source != grammar.sources[0].get();
    if (imported || reserves_words(grammar, *rule)) mark(vertex);
  }
  return marks;
}

void find_unused_extensions(const Graph& graph, Findings& findings) {
  std::set<std::string_view> used;
  for (const Vertex& vertex : graph.vertices()) {
    if (vertex.is(Kind::With)) used.insert(vertex.expr->name.text);
  }
  for (const grammar::Name& name : graph.grammar().extensions) {
    if (used.contains(name.text) || name.place.source != graph.grammar().sources[0].get()) continue;
    findings.push_back(
        {.place = name.place,
         .message = fmt::format("extension `{}` is unused", name.text),
         .help = fmt::format("put it in force by `with({})`, or remove it", name.text)});
  }
}

/// The inputs that can match all that a vertex does, under the same grammar and arguments.
std::vector<uint32_t> sole_inputs(const Graph& graph, const Vertex& vertex) {
  if (vertex.expr == nullptr) return vertex.inputs;
  switch (vertex.expr->kind) {
    case Kind::Sequence: {
      std::vector<uint32_t> solid = vertex.inputs;
      std::erase_if(solid, [&](uint32_t input) { return graph.nullable(input); });
      if (solid.size() > 1) return {};
      return solid.empty() ? vertex.inputs : solid;
    }
    case Kind::Separated:
      return graph.nullable(vertex.inputs[0]) ? vertex.inputs : std::vector{vertex.inputs[0]};
    case Kind::Counted: {
      const auto [low, high] = constant_bounds(*vertex.expr);
      if (!low || (high == 0 && !vertex.expr->unbounded)) return {};
      if (*low > 1 && !graph.nullable(vertex.inputs[0])) return {};
      return vertex.inputs;
    }
    case Kind::Difference:
      return {vertex.inputs[0]};
    case Kind::LookAhead:
    case Kind::LookBehind:
    case Kind::With:
    case Kind::WithText:
    case Kind::Without:
      return {};
    default:
      return vertex.expr->terms.empty() ? vertex.inputs : std::vector<uint32_t>();
  }
}

/// A shortest cycle from a rule back to it, without that rule. `from` is shared between the
/// components, so that all the searches together are linear.
std::vector<uint32_t> cycle_from(uint32_t rule, const Digraph& steps,
                                 const std::vector<uint32_t>& component,
                                 std::vector<uint32_t>& from) {
  std::vector<uint32_t> queue = {rule};
  for (size_t next = 0; next < queue.size() && from[rule] == kNoVertex; ++next) {
    for (const uint32_t to : steps.successors(queue[next])) {
      if (component[to] != component[rule] || from[to] != kNoVertex) continue;
      from[to] = queue[next];
      queue.push_back(to);
    }
  }
  std::vector<uint32_t> cycle;
  for (uint32_t at = from[rule]; at != kNoVertex && at != rule; at = from[at]) cycle.push_back(at);
  std::ranges::reverse(cycle);
  return cycle;
}

Finding cycle_finding(const Graph& graph, uint32_t rule, const std::vector<uint32_t>& cycle) {
  std::vector<uint32_t> rules = {rule};
  std::ranges::copy_if(cycle, std::back_inserter(rules),
                       [&](uint32_t vertex) { return graph.is_rule(vertex); });
  rules.push_back(rule);
  const auto call =
      std::ranges::find_if(cycle, [&](uint32_t v) { return graph[v].is(Kind::Call); });
  return {.place = graph[*call].expr->place,
          .message = fmt::format("`{}` can derive itself and nothing else, which is a cycle",
                                 name_of(*graph[rule].rule)),
          .note = joined(graph, rules, " -> ") +
                  (graph[rule].lexical() ? "" : " gives infinitely many trees"),
          .help = "remove this call, or make something beside it consume input"};
}

}  // namespace

void find_unused(const Graph& graph, Findings& findings) {
  if (graph.grows()) return;
  Digraph::Edges uses;
  for (uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    for (const uint32_t input : graph[vertex].inputs) uses.emplace_back(vertex, input);
    if (graph[vertex].is(Kind::Call)) {
      uses.emplace_back(vertex, graph.find(graph[vertex].expr->name.text));
    }
  }
  std::vector<uint32_t> used = roots_of(graph);
  graph.spread(uses, used);
  for (uint32_t rule = 0; graph.is_rule(rule); ++rule) {
    if (used[rule] != kNoVertex) continue;
    findings.push_back(
        {.place = graph[rule].rule->name.place,
         .message = fmt::format("{} `{}` is unused", graph[rule].lexical() ? "token" : "rule",
                                name_of(*graph[rule].rule)),
         .help = fmt::format("call it from a rule that `{}` reaches, or remove it",
                             name_of(*graph[graph.find(graph.grammar().start)].rule))});
  }
  find_unused_extensions(graph, findings);
}

/// Only the causes are named: the groups of rules that need each other, and no other such group.
void find_unproductive(const Graph& graph, Findings& findings) {
  const std::vector<bool> productive = graph.solve([&](const Vertex& vertex) {
    const bool open = vertex.expr == nullptr && vertex.rule->kind == grammar::Rule::Kind::Abstract;
    return open && graph.grows() ? Needs::Nothing : to_match(vertex);
  });
  Digraph::Edges needs;
  for (uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    if (productive[vertex]) continue;
    for (const uint32_t input : graph[vertex].inputs) {
      if (!productive[input]) needs.emplace_back(vertex, input);
      if (to_match(graph[vertex]) == Needs::First) break;
    }
  }
  const std::vector<uint32_t> component = Digraph(graph.size(), needs).components();
  std::map<uint32_t, std::vector<uint32_t>> causes;
  for (uint32_t rule = 0; graph.is_rule(rule); ++rule) {
    if (!productive[rule]) causes[component[rule]].push_back(rule);
  }
  for (const auto& [from, to] : needs) {
    if (component[from] != component[to]) causes.erase(component[from]);
  }
  for (const auto& [number, rules] : causes) {
    const grammar::Rule& rule = *graph[rules[0]].rule;
    Finding finding{
        .place = rule.name.place,
        .message = fmt::format("`{}` is unproductive: it can never match", name_of(rule)),
        .note = fmt::format("every way through it calls {} again", joined(graph, rules, " or ")),
        .help = "add an alternative that ends the recursion"};
    if (rule.kind == grammar::Rule::Kind::Abstract) {
      finding.note = "it has no members";
      finding.help = fmt::format("write `#[part_of({}, 0)]` before a rule", name_of(rule));
    }
    findings.push_back(std::move(finding));
  }
}

void find_cycles(const Graph& graph, Findings& findings) {
  Digraph::Edges edges;
  for (uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    for (const uint32_t input : sole_inputs(graph, graph[vertex]))
      edges.emplace_back(vertex, input);
  }
  const Digraph steps(graph.size(), edges);
  const std::vector<uint32_t> component = steps.components();
  std::vector<bool> searched(graph.size());
  std::vector<uint32_t> from(graph.size(), kNoVertex);
  for (uint32_t rule = 0; graph.is_rule(rule); ++rule) {
    if (searched[component[rule]]) continue;
    searched[component[rule]] = true;
    const std::vector<uint32_t> cycle = cycle_from(rule, steps, component, from);
    if (!cycle.empty()) findings.push_back(cycle_finding(graph, rule, cycle));
  }
}

}  // namespace sevm::mir::lint
