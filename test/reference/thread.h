// A thread is one way of being part-way through a rule's body: a position, and what is left to do.
// Threads are plain values, so a body and an input give a finite graph of them. The edges carry the
// children of the rule's node, and each path through the graph is one sequence of children.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "grammar/syntax.h"

namespace sevm::reference {

using grammar::Expr;
using grammar::Rule;
using grammar::Term;

/// The grammar in force.
struct Version {
  std::set<std::string> extensions;
  std::set<const Rule*> removed;
  std::vector<const grammar::Grammar*> texts;  ///< Of `with(=c)`, the outermost first.
  auto operator<=>(const Version&) const = default;
};

/// All that the meaning of an expression depends on, but for the position. Scopes are interned.
struct Scope {
  const Rule* rule = nullptr;  ///< Null in layout, and around the start rule.
  bool lexical = false;        ///< Inside a token or layout.
  std::vector<int64_t> arguments;
  std::map<std::string, std::string> captures;
  Version version;
  auto operator<=>(const Scope&) const = default;
};

inline constexpr int64_t kUnbounded = INT64_MAX;

struct Task {
  enum class Kind {
    Match,    ///< Match `expr`.
    Repeat,   ///< Match `expr` from `least` to `most` times.
    More,     ///< Match the separator and the item of the list `expr`, any number of times.
    Deny,     ///< Go on unless a match of `expr` starts here.
    Except,   ///< Go on unless `expr` matches from `position` to here.
    Capture,  ///< Set the capture `expr` to the text from `position` to here.
    Restore,  ///< Go back to the version of `scope`.
    Close,    ///< End a label, if this is `position`.
  };

  Kind kind = Kind::Match;
  const Expr* expr = nullptr;
  int64_t least = 0;
  int64_t most = 0;
  size_t position = 0;
  const Scope* scope = nullptr;
  auto operator<=>(const Task&) const = default;
};

struct Thread {
  size_t position = 0;
  const Scope* scope = nullptr;
  std::vector<Task> tasks;  ///< The last is done first.
  auto operator<=>(const Thread&) const = default;
};

/// The question of where matches of `expr` from `position` end.
struct Goal {
  size_t position = 0;
  const Expr* expr = nullptr;
  const Scope* scope = nullptr;
  auto operator<=>(const Goal&) const = default;
};

/// A label's children may use and set its rule's captures, so they stay in the rule's graph,
/// between an Open and a Close.
struct Child {
  enum class Kind { Node, Open, Close };

  Kind kind = Kind::Node;
  size_t start = 0;
  size_t end = 0;
  const Scope* scope = nullptr;  ///< Has the rule, its arguments and the version.
  size_t label = 0;              ///< For Open: which of the rule's labels, from 1.
  auto operator<=>(const Child&) const = default;
};

struct Graph {
  struct Edge {
    size_t target = 0;
    std::optional<Child> child;
  };

  std::vector<std::vector<Edge>> edges;  ///< By thread. Thread 0 is the goal's.
  std::map<size_t, size_t> ends;         ///< The position of each thread with no task left.
};

}  // namespace sevm::reference
