// Semantic actions: a walk over every reading of a forest, which keeps those that no action drops.
//
// The actions' state is one word, the environment, which is threaded through a reading from left
// to right. The alternatives of a choice each start from the environment at the choice. Readings
// go on apart while their environments differ, and as one where they are equal. A node that
// several readings share is walked once for each environment in which it is reached.
#pragma once

#include "forest/parse.h"

namespace sevm::forest {

using Environment = const void*;

/// A node as a Tree shows it, except that an empty one is not moved into its parent.
struct Event {
  mir::RuleId rule;   ///< Not valid for a label's leaf.
  mir::RuleId label;  ///< The rule whose `label` it has, if valid.
  Position start = 0;
  Position end = 0;
  Environment outer = nullptr;  ///< As it was before the node was entered.
};

enum class Verdict : uint8_t { Keep, Drop, Stop };

/// A node is entered, its children are walked, and each environment that comes out of them is
/// filtered and exits. An action's result must depend only on its arguments.
class Actions {
 public:
  virtual ~Actions() = default;
  virtual Verdict enter(const Event& node, Environment& environment) = 0;
  virtual Verdict filter(const Event& node, Environment environment) = 0;
  virtual Verdict exit(const Event& node, Environment& environment) = 0;
};

struct Walked {
  /// Keep if some reading survived, and Drop if none did.
  Verdict verdict = Verdict::Drop;
  /// After Keep: the environment at the end of the picked tree.
  Environment environment = nullptr;
  /// Otherwise: the node that stopped the walk, or that dropped the reading which got furthest.
  Event culprit;
};

/// After Keep the forest has only the readings that survived, and its readers must be reset.
/// Otherwise, and after an exception such as LimitReached, it is as it was.
///
/// Of infinitely many readings, it leaves out those in which a node contains itself, and all but
/// finitely many of those that repeat an empty node.
Walked walk(const Parse& parse, Actions& actions, Environment environment);

}  // namespace sevm::forest
