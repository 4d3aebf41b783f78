// Counting and picking. Two derivations with the same children are one tree, so a node's graph of
// threads is read as an automaton over children and made deterministic. Then each path is one tree.
#pragma once

#include <utility>

#include "reference/count.h"
#include "reference/recognizer.h"

namespace sevm::reference {

/// A tree with its hidden nodes, and with spans that include leading layout.
struct Tree {
  std::string name;
  bool is_label = false;
  size_t start = 0;
  size_t end = 0;
  std::vector<Tree> children;
};

/// The trees of a goal that end at some of its ends.
struct Subject {
  Goal goal;
  std::set<size_t> ends;
  auto operator<=>(const Subject&) const = default;
};

class Trees {
 public:
  explicit Trees(Recognizer& recognizer) : recognizer_(recognizer) {}

  Count count(const Subject& subject) { return count(subject, first_state(subject)); }
  /// The preferred sequence of children. The count must be finite.
  std::vector<Tree> pick(const Subject& subject);
  /// Whether the language left some choice of `pick` open.
  bool met_tie() const { return met_tie_; }

 private:
  using State = std::set<size_t>;  ///< Threads that the same children lead to.

  struct Automaton {
    Graph graph;
    State final;
    State live;                     ///< The threads that lead to a final one.
    std::map<State, Count> counts;  ///< Infinite while it is being worked out.
  };

  Automaton& automaton(const Subject& subject);
  State first_state(const Subject& subject) { return close(automaton(subject), {0}); }
  static State close(const Automaton& automaton, State state);
  static std::map<Child, State> transitions(const Automaton& automaton, const State& state);
  Count count(const Subject& subject, const State& state);
  std::vector<Tree> pick(const Automaton& automaton, State& state);

  Recognizer& recognizer_;
  std::map<Subject, Automaton> automata_;
  bool met_tie_ = false;
};

}  // namespace sevm::reference
