// Remembers how the rest of a region turned out, from a rule's start or a loop's head.
//
// Most grammars read little twice, so nothing is remembered while a parse is in *credit*: it earns
// some for each byte that it gets further, and pays for each memo point that it comes back to. The
// work done in credit is thus linear, and so is the rest, which is a packrat parser's.
#pragma once

#include "backends/peg/code.h"

namespace sevm::peg {

class Memo {
 public:
  /// A label, with whether failures are reported; a position; a frame; an origin.
  using Key = KeyMap<4>::Key;

  struct Outcome {
    Label end = Code::kFail;  ///< The Commit or Return that was reached.
    Position position = 0;
    runtime::FrameId frame;
    forest::Ref last = forest::kEmpty;   ///< The children at the end,
    forest::Ref first = forest::kEmpty;  ///< and at the start. In a loop that is an empty link.
  };

  Memo(forest::Forest& forest, bool enabled);

  void start(uint32_t memo_points);

  /// Accounts for one visit of a memo point, and says whether it is to use the table.
  bool is_due(Position position) {
    if (position > front_) {
      credit_ += kCreditPerByte * (position - front_);
      front_ = position;
      first_visits_ = memo_points_;
      return false;
    }
    uint64_t& purse = position == front_ && first_visits_ > 0 ? first_visits_ : credit_;
    if (purse == 0) return enabled_;
    --purse;
    return false;
  }

  /// Valid until the next record.
  const Outcome* find(const Key& key);
  void record(const Key& key, const Outcome& outcome);

  /// The children `before`, then those of a loop's `outcome`. Children are linked from the last one
  /// back and may be wanted again after other ones, so the two are joined only by finish().
  forest::Ref append(forest::Ref before, const Outcome& outcome);
  /// Does what append() put off, in the tree that was accepted.
  void finish(forest::Ref root);
  /// Backtracking may not cut the forest below this size.
  size_t forest_kept() const { return forest_kept_; }

  void count(runtime::Counters& counters) const;

 private:
  static constexpr uint64_t kCreditPerByte = 2;

  forest::Forest& forest_;
  bool enabled_;
  Position front_ = 0;  // The furthest position of any visit.
  uint64_t memo_points_ = 0;
  uint64_t first_visits_ = 0;  // How many more visits at the front can be first ones.
  uint64_t credit_ = 0;
  size_t forest_kept_ = 0;
  KeyMap<4> table_;    // Into `outcomes_`, whose first is failure.
  KeyMap<1> appends_;  // By link, into `outcomes_`.
  Buffer<Outcome> outcomes_;
  uint64_t entries_ = 0;
  uint64_t hits_ = 0;
};

}  // namespace sevm::peg
