// The child sequences of a node, or of a part of one, from the left and in order of preference.
//
// This is a second subset construction, on demand, which turns the graph of Sequences around.
// The preferred child starts first, then ends last, then has the symbol that precedes; a child is
// preferred to none. The first edge of every state therefore spells the picked sequence.
//
// A label between two markers is preferred as its node would be. Every step knows the last places
// at which the labels around it can close, and those that close them later come first.
#pragma once

#include <span>

#include "forest/sequences.h"
#include "mir/mir.h"

namespace sevm::forest {

using ReadingState = Id<struct ReadingStateTag>;

struct Edge {
  Child child;
  ReadingState to;
};

/// The ways on from a state, in order of preference. Each leads to at least one reading, and no
/// reading is reached in two ways.
struct Fan {
  std::span<const Edge> edges;  ///< The children that start first.
  bool accepts;                 ///< Whether the reading may end here.
  ReadingState later;           ///< If valid, the state that has the remaining ways on.
};

class Readings {
 public:
  explicit Readings(Budget& budget);

  /// Takes on a part of `sequences`, which is not needed afterwards. Its Canonical is.
  void load(const Sequences& sequences, Part part, const mir::Module& module);

  static ReadingState start() { return ReadingState(0); }
  /// The result lasts until the next call of fan() or next().
  Fan fan(ReadingState state);

  /// Moves to the first reading, and then to each next one; false when there is no more.
  bool next();
  std::span<const Child> current() const { return current_; }

 private:
  /// What orders the steps from a state into fans.
  struct Rank {
    uint32_t closes = 0;  ///< In `closes_`: where the open labels close, the outermost first.
    Position start = 0;
    bool operator==(const Rank&) const = default;
  };
  /// An arc, turned around. The steps from one state are adjacent, and sorted by rank.
  struct Step {
    Child child;
    uint32_t to;  ///< The first step from the state that it leads to.
    Rank rank;
    Position end;  ///< The end of the child, or of the label that it opens.
    bool last;
  };
  struct StoredFan {
    uint32_t first_edge = 0;
    uint32_t edge_count = 0;
    ReadingState later;
    bool accepts = false;
    bool known = false;
  };
  /// The next way to try from a state, which was reached with `length` children.
  struct Choice {
    ReadingState state;
    uint32_t way;
    uint32_t length;
  };

  void turn_around(const Sequences& sequences, Part part);
  void rank_step(Step& step, const mir::Module& module);
  bool precedes(Rank a, Rank b) const;
  ReadingState intern(Buffer<uint32_t>& steps);
  StoredFan determinise(ReadingState state);
  void add_edges();

  Budget& budget_;
  Canonical* canonical_ = nullptr;
  Buffer<Step> steps_;
  Buffer<uint32_t> first_steps_;
  Interner<Position> closes_;
  Interner<uint32_t> states_;  ///< Sets of steps, each standing for itself and those after it.
  Buffer<StoredFan> fans_;
  Buffer<Edge> edges_;
  Buffer<Choice> choices_;
  Buffer<Child> current_;

  Buffer<Step> taken_;
  Buffer<uint32_t> work_, scratch_;
  Buffer<Ref> copies_;
};

}  // namespace sevm::forest
