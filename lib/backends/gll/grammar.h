// The program lowered to GLL's grammar slots and nonterminals.
//
// Each grammar version has its own slots, lowered when a parse first enters it, since text from the
// input can add rules. A rule stays a graph, so repetition and option are alternations within it
// and need no nonterminal of their own. Nested forks become one alternation.
//
// An abstract rule is one nonterminal for each minimum precedence, whose alternates are those of
// its members. A directly left-recursive alternate would give every stack node of its nonterminal
// the same edge to itself. That *loop* is kept here, once, and the alternate is never started.
#pragma once

#include "runtime/session.h"

namespace sevm::gll {

using runtime::VersionId;
using SlotId = Id<struct GrammarSlotTag>;
using NonterminalId = Id<struct NonterminalTag>;
using ChoiceId = Id<struct ChoiceTag>;

enum class SlotKind : uint8_t {
  Fail,
  Terminal,
  Call,
  Alternation,
  End,
  Accept,
  Dynamic,  ///< Left to the runtime, which names the slot that comes next.
};

struct Slot {
  SlotKind kind = SlotKind::Fail;
  bool shared = false;  ///< Paths meet here, and their descriptors must be merged.
  opt::SlotId source;
  VersionId version;
  mir::RuleId rule;
  SlotId next{0};
  SlotId other{0};  ///< The second way out of a Dynamic slot.
  uint32_t operand = 0;
  /// Of the node that a Terminal or an End makes. Not valid if it makes none, or has arguments.
  forest::SymbolId symbol;

  NonterminalId callee() const { return NonterminalId(operand); }
  ChoiceId choice() const { return ChoiceId(operand); }
};

struct Arm {
  SlotId slot;
  opt::MatchId after;  ///< For a loop, what must have been popped.
};

/// Arms, among which lookahead selects.
struct Choice {
  VersionId version;
  uint32_t first = 0;
  uint32_t count = 0;
};

struct Nonterminal {
  opt::MatchId match;
  VersionId version;
  ChoiceId alternates;
  ChoiceId loops;
};

class Grammar {
 public:
  static constexpr SlotId kFail{0};

  explicit Grammar(runtime::Session& session);

  /// The slot for `source` in `version`. All that it can reach is lowered too.
  SlotId lower(opt::SlotId source, VersionId version);
  SlotId goal() { return lower(session_.program().goal(), runtime::kBaseVersion); }

  /// References last until the next lowering.
  const Slot& operator[](SlotId slot) const { return slots_[slot]; }
  const Nonterminal& operator[](NonterminalId id) const { return nonterminals_[id]; }
  const Choice& operator[](ChoiceId choice) const { return choices_[choice]; }
  std::span<const Arm> arms(ChoiceId choice) const {
    return arms_.slice(choices_[choice].first, choices_[choice].count);
  }
  size_t slot_count() const { return slots_.size(); }
  size_t nonterminal_count() const { return nonterminals_.size(); }

 private:
  SlotId name(opt::SlotId source, VersionId version);
  Slot filled(Slot slot);
  NonterminalId nonterminal(opt::MatchId match, VersionId version);
  ChoiceId alternation(const opt::Slot& fork, VersionId version);
  void flatten(opt::SlotId source, std::vector<opt::SlotId>& starts) const;
  ChoiceId add_choice(std::span<const Arm> arms, VersionId version);

  runtime::Session& session_;
  Buffer<Slot> slots_;
  Buffer<Nonterminal> nonterminals_;
  Buffer<Choice> choices_;
  Buffer<Arm> arms_;
  KeyMap<2> slot_ids_;
  KeyMap<2> nonterminal_ids_;
  size_t filled_ = 1;  // The slots from here on have only been named.
};

}  // namespace sevm::gll
