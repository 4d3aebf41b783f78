// Where matches end. A goal is answered by exploring its threads; goals that call each other at one
// position are explored again and again, until none learns anything new.
#pragma once

#include <string_view>

#include "reference/texts.h"
#include "reference/thread.h"

namespace sevm::reference {

struct Answer {
  std::set<size_t> ends;
  std::optional<size_t> furthest;  ///< Where a terminal was wanted and not found.
  bool operator==(const Answer&) const = default;
};

class Recognizer {
 public:
  Recognizer(const grammar::Grammar& grammar, std::string_view input)
      : grammar_(grammar), input_(input), texts_(grammar) {}

  const Scope* intern(const Scope& scope) { return &*scopes_.insert(scope).first; }
  const Answer& solve(const Goal& goal);
  /// The threads of a goal that has been solved.
  Graph graph_of(const Goal& goal);
  size_t skip_layout(size_t position);

 private:
  struct Move {
    Thread thread;
    std::optional<Child> child;
  };

  /// What one task does to one thread.
  struct Step {
    Thread rest;  ///< The thread without that task.
    std::vector<Move> moves;
    std::optional<size_t> furthest;

    /// Goes on from here with `tasks`, given in the order in which they are done.
    Thread& then(const std::vector<Task>& tasks = {}, const std::optional<Child>& child = {});
  };

  // recognizer.cpp
  Answer explore(const Goal& goal, Graph& graph);
  const Answer& consult(const Goal& goal);
  std::optional<size_t> longest(const Expr& expr, const Scope& scope, size_t position);

  // steps.cpp
  void perform(const Task& task, Step& step);
  void match(const Expr& expr, Step& step);
  void repeat(const Expr& expr, Step& step);
  void count(const Expr& expr, Step& step);
  void call(const Expr& expr, Step& step);
  void label(const Expr& expr, Step& step);
  void change_version(const Expr& expr, Step& step);
  std::optional<int64_t> evaluate(const Term& term, const Thread& thread);

  // terminals.cpp
  void terminal(const Expr& expr, Step& step);
  void token(const Scope& callee, Step& step);
  size_t next_terminal(const Thread& thread);
  std::optional<size_t> end_of(const Expr& terminal, const Scope& scope, size_t start) const;
  bool outmatched(size_t start, size_t end, bool is_token, const Version& version);
  bool ends_with(const Expr& expr, size_t end) const;
  int64_t column_of(size_t position) const;

  const grammar::Grammar& grammar_;
  std::string_view input_;
  Texts texts_;
  std::set<Scope> scopes_;
  std::map<Goal, Answer> solved_;
  std::map<Goal, Answer>* unsolved_ = nullptr;  ///< All at one position.
};

}  // namespace sevm::reference
