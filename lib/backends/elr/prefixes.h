// The program lowered to *prefixes*: the alpha of the paper's items.
//
// A prefix is a set of dots that the same strings of symbols lead to. Without repetition that is
// one string, as in the paper. With it, a prefix is a state of the determinised rule bodies, except
// that states which would share a dot are split until they do not. So there are never more prefixes
// than dots, and no subderivation has two items.
//
// The variants differ here in what they may merge: LC nothing, PLR the dots of one rule, ELR and CP
// any. Each partition refines the next, and so each table is at least as large as the next.
#pragma once

#include "backends/elr/dots.h"
#include "runtime/backend.h"
#include "support/buffer.h"

namespace sevm::elr {

using PrefixId = Id<struct PrefixTag>;
using MoveId = Id<struct MoveTag>;

struct Prefix {
  Dots::Dot dot;    ///< One of its dots.
  PrefixId parent;  ///< The prefix of that dot's parent.
  uint32_t first_move = 0;
  uint32_t end_move = 0;
};

/// The steps that the dots of one prefix take together.
struct Move {
  Action action;
  opt::SlotId slot;  ///< Of one of the steps.
  PrefixId target;   ///< For a Shift, a Corner, a Call and a Join.
  uint32_t first_slot = 0;
  uint32_t slot_count = 0;
};

class Prefixes {
 public:
  static constexpr PrefixId kEmpty{0};

  /// Throws CannotRun if the input can add rules to the program.
  Prefixes(const opt::Program& program, runtime::Tabular variant, Budget& budget);

  size_t size() const { return prefixes_.size(); }
  const Prefix& operator[](PrefixId prefix) const { return prefixes_[prefix]; }
  const Move& operator[](MoveId move) const { return moves_[move]; }
  /// The slot of each step of `move`.
  std::span<const opt::SlotId> slots(const Move& move) const {
    return slots_.slice(move.first_slot, move.slot_count);
  }
  template <class Visit>
  void for_each_move(PrefixId prefix, const Visit& visit) const {
    for (MoveId id(prefixes_[prefix].first_move); id < prefixes_[prefix].end_move; ++id.value) {
      visit(id, moves_[id]);
    }
  }
  /// The prefix of a task that a Run has left at `slot`. Not valid for the Stop slot.
  PrefixId landing(opt::SlotId slot) const { return landings_[slot]; }

  /// The paper's S', the rule of the goal. It is numbered after all the others.
  mir::RuleId goal() const { return mir::RuleId(program_.module().rules.size()); }
  mir::RuleId rule_of(opt::SlotId slot) const {
    return program_[slot].rule.valid() ? program_[slot].rule : goal();
  }

 private:
  void add_moves(const Dots& dots, const std::vector<uint32_t>& prefix_of);

  const opt::Program& program_;
  Buffer<Prefix> prefixes_;
  Buffer<Move> moves_;
  Buffer<opt::SlotId> slots_;
  Buffer<PrefixId> landings_;  // By slot.
};

}  // namespace sevm::elr
