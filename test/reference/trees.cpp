#include "reference/trees.h"

#include <algorithm>
#include <tuple>

#include "reference/rules.h"

namespace sevm::reference {
namespace {

bool is_rule_node(const Child& child) {
  return child.kind == Child::Kind::Node && !child.scope->lexical;
}

Subject subject_of(const Child& node) {
  return {{node.start, &node.scope->rule->body, node.scope}, {node.end}};
}

/// The lowest is preferred: a child to none, then the first start, the last end, the first rule.
/// The rules of the grammar, or of a text, lie in one vector in order of declaration, and a rule's
/// labels come directly after it.
auto rank(const Child& child) {
  return std::tuple(child.kind == Child::Kind::Close, child.start, SIZE_MAX - child.end,
                    child.scope ? text_number(*child.scope) : 0,
                    child.scope ? child.scope->rule : nullptr, child.label);
}

/// Whether the language has no preference between two children.
bool is_tie(const Child& left, const Child& right) {
  const auto from_text = [](const Child& child) {
    return child.scope != nullptr && text_number(*child.scope) > 0;
  };
  return rank(left) == rank(right) ||
         (left.start == right.start && left.end == right.end && from_text(left) &&
          from_text(right) && left.scope->version.texts != right.scope->version.texts);
}

}  // namespace

Trees::Automaton& Trees::automaton(const Subject& subject) {
  const auto [entry, is_new] = automata_.try_emplace(subject);
  Automaton& automaton = entry->second;
  if (!is_new) return automaton;
  automaton.graph = recognizer_.graph_of(subject.goal);
  for (const auto& [thread, end] : automaton.graph.ends) {
    if (subject.ends.contains(end)) automaton.final.insert(thread);
  }
  automaton.live = automaton.final;
  for (size_t known = 0; known != automaton.live.size();) {
    known = automaton.live.size();
    for (size_t thread = automaton.graph.edges.size(); thread-- > 0;) {
      for (const Graph::Edge& edge : automaton.graph.edges[thread]) {
        if (automaton.live.contains(edge.target)) automaton.live.insert(thread);
      }
    }
  }
  return automaton;
}

/// Adds the live threads that follow without a child.
Trees::State Trees::close(const Automaton& automaton, State state) {
  std::vector<size_t> pending(state.begin(), state.end());
  while (!pending.empty()) {
    const size_t thread = pending.back();
    pending.pop_back();
    for (const auto& [target, child] : automaton.graph.edges[thread]) {
      if (!child && automaton.live.contains(target) && state.insert(target).second) {
        pending.push_back(target);
      }
    }
  }
  return state;
}

std::map<Child, Trees::State> Trees::transitions(const Automaton& automaton, const State& state) {
  std::map<Child, State> next;
  for (const size_t thread : state) {
    for (const auto& [target, child] : automaton.graph.edges[thread]) {
      if (child && automaton.live.contains(target)) next[*child].insert(target);
    }
  }
  for (auto& [child, targets] : next) targets = close(automaton, targets);
  return next;
}

// Everything that is reached here is part of some tree, so coming back to a state that is still
// being counted means that there is no end of trees.
Count Trees::count(const Subject& subject, const State& state) {
  Automaton& own = automaton(subject);
  const auto [entry, is_new] = own.counts.try_emplace(state, Count::infinite());
  if (!is_new) return entry->second;
  const bool may_end = std::ranges::any_of(state, [&](size_t t) { return own.final.contains(t); });
  Count total = may_end ? Count::one() : Count();
  for (const auto& [child, next] : transitions(own, state)) {
    total.add_product(is_rule_node(child) ? count(subject_of(child)) : Count::one(),
                      count(subject, next));
    if (total.is_infinite()) break;
  }
  return entry->second = total;
}

std::vector<Tree> Trees::pick(const Subject& subject) {
  State state = first_state(subject);
  return pick(automaton(subject), state);
}

/// Takes the best child again and again, up to the end of the node or of the open label.
std::vector<Tree> Trees::pick(const Automaton& automaton, State& state) {
  std::vector<Tree> children;
  for (;;) {
    const std::map<Child, State> choices = transitions(automaton, state);
    if (choices.empty()) return children;
    const auto rank_of = [](const auto& choice) { return rank(choice.first); };
    const auto& [child, next] = *std::ranges::min_element(choices, {}, rank_of);
    for (const auto& [other, unused] : choices) met_tie_ |= other != child && is_tie(other, child);
    state = next;
    if (child.kind == Child::Kind::Close) return children;

    const Rule& rule = *child.scope->rule;
    Tree tree{rule.name.text, child.kind == Child::Kind::Open, child.start, child.end};
    if (tree.is_label) {
      tree.name = labels_of(rule)[child.label - 1]->name.text;
      tree.children = pick(automaton, state);
    } else if (is_rule_node(child)) {
      tree.children = pick(subject_of(child));
    }
    children.push_back(std::move(tree));
  }
}

}  // namespace sevm::reference
