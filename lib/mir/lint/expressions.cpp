// Warnings about one repetition or one call.
#include <fmt/core.h>

#include <algorithm>

#include "grammar/notation.h"
#include "mir/lint/checks.h"

namespace sevm::mir::lint {
namespace {

bool is_test(const Expr& expr) {
  return expr.kind == Kind::LookAhead || expr.kind == Kind::LookBehind || expr.kind == Kind::Where;
}

bool calls(const Expr& expr) {
  return expr.kind == Kind::Call || (!is_test(expr) && std::ranges::any_of(expr.operands, calls));
}

/// Layout between line breaks is meant: it is a blank line, or one with a comment.
bool only_breaks_lines(const Expr& set) {
  return !set.negated && std::ranges::all_of(set.listed.ranges(), [](CharSet::Range range) {
    return range.first >= '\n' && range.last <= '\r';
  });
}

/// Whether some way through it is one character of a class, tests aside.
bool can_be_class(const Expr& expr) {
  switch (expr.kind) {
    case Kind::Class:
      return !only_breaks_lines(expr);
    case Kind::Choice:
    case Kind::OrderedChoice:
      return std::ranges::any_of(expr.operands, can_be_class);
    case Kind::Sequence:
      return std::ranges::count_if(expr.operands, std::not_fn(is_test)) == 1 &&
             std::ranges::any_of(expr.operands, can_be_class);
    case Kind::Difference:
    case Kind::Capture:
      return can_be_class(expr.operands[0]);
    default:
      return false;
  }
}

/// What a vertex needs in order to have a terminal of its own rule on every way through it.
Needs to_hold_terminal(const Graph& graph, const Vertex& vertex) {
  if (vertex.expr == nullptr || is_test(*vertex.expr)) return Needs::Impossible;
  switch (vertex.expr->kind) {
    case Kind::Literal:
    case Kind::Class:
    case Kind::BackReference:
      return Needs::Nothing;
    case Kind::Call:
      return graph.callee(*vertex.expr).kind == grammar::Rule::Kind::Token ? Needs::Nothing
                                                                           : Needs::Impossible;
    case Kind::Choice:
    case Kind::OrderedChoice:
      return Needs::All;
    case Kind::Empty:
    case Kind::Sequence:
      return Needs::Any;
    default:
      return to_match(vertex) == Needs::Nothing ? Needs::Impossible : Needs::First;
  }
}

class Enclosures {
 public:
  Enclosures(const Graph& graph, Findings& findings)
      : graph_(graph),
        findings_(findings),
        terminal_(graph.solve([&](const Vertex& each) { return to_hold_terminal(graph, each); })) {}

  /// The flags say whether the rule always has a terminal on that side of the vertex.
  void visit(const Vertex& vertex, bool before, bool after) {
    if (is_test(*vertex.expr)) return;
    if (vertex.is(Kind::Call)) {
      if (before && after) check(vertex);
      return;
    }
    const auto is_terminal = [&](uint32_t input) {
      return vertex.is(Kind::Sequence) && terminal_[input];
    };
    auto remaining = std::ranges::count_if(vertex.inputs, is_terminal);
    for (const uint32_t input : vertex.inputs) {
      if (is_terminal(input)) --remaining;
      visit(graph_[input], before, after || remaining != 0);
      before |= is_terminal(input);
      if (vertex.is(Kind::Difference)) break;
    }
  }

 private:
  /// A call that admits no member has had its warning from mir::lower.
  void check(const Vertex& call) {
    if (call.expr->minimum || call.inputs.empty()) return;
    const std::string& name = call.expr->name.text;
    const std::vector<Graph::Member>& members = graph_.members(graph_.find(name));
    const uint32_t minimum = Graph::minimum(call);
    if (members.empty() || members[0].precedence >= minimum) return;
    findings_.push_back(
        {.place = call.expr->place,
         .message = fmt::format("this `{}` is enclosed, but admits only precedence {} or more",
                                name, minimum),
         .note = fmt::format("that leaves out `{}`, which has {}",
                             name_of(*graph_[members[0].rule].rule), members[0].precedence),
         .help = fmt::format("write `{0}^0` to admit every member, or `{0}^{1}` if this is meant",
                             name, minimum)});
  }

  const Graph& graph_;
  Findings& findings_;
  std::vector<bool> terminal_;
};

}  // namespace

void find_repeated_nullables(const Graph& graph, Findings& findings) {
  for (const Vertex& vertex : graph.vertices()) {
    if (vertex.expr == nullptr || !repeats(*vertex.expr)) continue;
    if (vertex.is(Kind::Counted) && !vertex.expr->unbounded) continue;
    if (!std::ranges::all_of(vertex.inputs, [&](uint32_t v) { return graph.nullable(v); }))
      continue;
    const Expr& operand = vertex.expr->operands[0];
    const std::string subject = operand.kind == Kind::Call
                                    ? fmt::format("`{}`", name_of(graph.callee(operand)))
                                    : "this expression";
    findings.push_back(
        {.place = operand.place,
         .message = subject + " is repeated, but is nullable: it can match nothing",
         .note = !vertex.lexical() && calls(*vertex.expr)
                     ? "an empty node that is repeated gives infinitely many trees"
                     : "",
         .help = "make it consume input: require what is optional in it, or repeated zero times"});
  }
}

void find_repeated_classes(const Graph& graph, Findings& findings) {
  if (graph.grammar().layouts.empty()) return;
  for (const Vertex& vertex : graph.vertices()) {
    if (vertex.expr == nullptr || vertex.lexical() || vertex.is(Kind::Separated)) continue;
    const Expr& loop = *vertex.expr;
    if (!repeats(loop) || !can_be_class(loop.operands[0]) || calls(loop)) continue;
    const std::string_view name = name_of(*vertex.rule);
    const bool own = grammar::notation_at(loop.place) == grammar::Notation::Sevm;
    findings.push_back(
        {.place = loop.place,
         .message = fmt::format(
             "layout is skipped between the characters of this repeated class, as `{}` is a rule",
             name),
         .help =
             own ? fmt::format("declare `{}` with `token`, or move the repetition into one", name)
                 : fmt::format("call `{}` from a token", name)});
  }
}

void find_enclosed_calls(const Graph& graph, Findings& findings) {
  Enclosures enclosures(graph, findings);
  for (uint32_t rule = 0; graph.is_rule(rule); ++rule) {
    if (graph[rule].rule->part_of.empty()) continue;
    enclosures.visit(graph[graph[rule].inputs[0]], false, false);
  }
}

}  // namespace sevm::mir::lint
