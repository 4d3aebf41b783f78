// Proves each unordered choice disjoint: the next terminal leaves at most one arm that can go on.
//
// That alone does not make tentative code right. On "abx", `("a", ("b", "c")?) / B` has a match of
// its first arm, so B is not tried, although the arm that lookahead selects fails. Such a choice
// keeps its empty arm as a *fallback* until the region ends. From there on nothing can fail that
// the empty arm would pass, unless it is a condition; a grammar with one there is declined.
#pragma once

#include "backends/peg/shape.h"
#include "backends/peg/terminals.h"

namespace sevm::peg {

/// A `|`, `?` or `*`, or the members of an abstract rule.
struct Choice {
  std::vector<SlotId> arms;
  std::vector<SetId> sets;     ///< What each arm can match next, in its rule or after it.
  std::optional<size_t> open;  ///< The arm that may end its region without a terminal.
  bool fallback = false;       ///< Whether `open` must be tried if the selected arm fails.
};

class Choices {
 public:
  /// Declines the first choice that is not provably disjoint.
  Choices(runtime::Session& session, const Shape& shape, Terminals& terminals);

  /// Null where there is only one way to go.
  const Choice* at(SlotId fork) const { return find(fork); }
  const Choice* at(MatchId match) const { return find(program_.slot_count() + match); }

 private:
  struct Site {
    SetId follow;
    bool tentative = false;
    Place place;
    RuleId abstract;  ///< Valid if the arms are its members.
  };

  const Choice* find(size_t key) const;
  void add(size_t key, std::vector<SlotId> arms, const Site& site);
  [[noreturn]] void refuse(const Choice& choice, const Site& site, size_t a, size_t b,
                           const std::string& why) const;
  std::string explain(const Terminals::Clash& clash) const;

  runtime::Session& session_;
  const opt::Program& program_;
  const Shape& shape_;
  Terminals& terminals_;
  std::map<size_t, Choice> choices_;  // Slots, then matches.
};

}  // namespace sevm::peg
