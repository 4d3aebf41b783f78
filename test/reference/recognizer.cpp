#include "reference/recognizer.h"

#include <algorithm>
#include <utility>

namespace sevm::reference {

// Predicates and tokens need whole answers, so they come here from inside another goal. That ends,
// because no rule reaches itself through a predicate without consuming input.
const Answer& Recognizer::solve(const Goal& goal) {
  if (const auto found = solved_.find(goal); found != solved_.end()) return found->second;
  std::map<Goal, Answer> goals = {{goal, {}}};
  auto* const outer = std::exchange(unsolved_, &goals);
  for (bool changed = true; changed;) {
    const size_t known = goals.size();
    changed = false;
    for (auto& [each, answer] : goals) {
      Graph graph;
      const Answer better = explore(each, graph);
      changed |= better != answer;
      answer = better;
    }
    changed |= goals.size() != known;
  }
  unsolved_ = outer;
  solved_.merge(goals);
  return solved_.at(goal);
}

/// What is known so far. Only a goal at the same position can be waiting for its caller.
const Answer& Recognizer::consult(const Goal& goal) {
  if (solved_.contains(goal) || goal.position != unsolved_->begin()->first.position) {
    return solve(goal);
  }
  return (*unsolved_)[goal];
}

Graph Recognizer::graph_of(const Goal& goal) {
  Graph graph;
  explore(goal, graph);
  return graph;
}

Answer Recognizer::explore(const Goal& goal, Graph& graph) {
  std::map<Thread, size_t> numbers;
  std::vector<const Thread*> threads;
  const auto number = [&](Thread thread) {
    const auto [entry, is_new] = numbers.emplace(std::move(thread), threads.size());
    if (is_new) threads.push_back(&entry->first);
    return entry->second;
  };

  Answer answer;
  number({goal.position, goal.scope, {{Task::Kind::Match, goal.expr}}});
  for (size_t i = 0; i < threads.size(); ++i) {
    const Thread& thread = *threads[i];
    auto& edges = graph.edges.emplace_back();
    if (thread.tasks.empty()) {
      graph.ends[i] = thread.position;
      answer.ends.insert(thread.position);
      continue;
    }
    Step step{thread};
    step.rest.tasks.pop_back();
    perform(thread.tasks.back(), step);
    answer.furthest = std::max(answer.furthest, step.furthest);
    for (Move& move : step.moves) edges.push_back({number(std::move(move.thread)), move.child});
  }
  return answer;
}

std::optional<size_t> Recognizer::longest(const Expr& expr, const Scope& scope, size_t position) {
  const std::set<size_t>& ends = solve({position, &expr, intern(scope)}).ends;
  if (ends.empty()) return std::nullopt;
  return *ends.rbegin();
}

Thread& Recognizer::Step::then(const std::vector<Task>& tasks, const std::optional<Child>& child) {
  Thread& thread = moves.emplace_back(Move{rest, child}).thread;
  thread.tasks.insert(thread.tasks.end(), tasks.rbegin(), tasks.rend());
  return thread;
}

}  // namespace sevm::reference
