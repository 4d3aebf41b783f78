// Leo's optimisation, which makes right recursion linear.
//
// Where a reduction has one waiter, and the token ahead leaves that waiter nothing to do but
// reduce in turn, the two form a *chain*. A chain depends only on the entry, the rule and the kind
// of token, so it is walked once, and later reductions jump to its top. The nodes of a long chain
// are built after the parse, and only for the jumps that the accepted forest holds.
//
// A link may include calls of rules that match nothing there, so `l = "n", l, e` is a chain too.
#pragma once

#include <optional>

#include "vm/automaton.h"
#include "vm/chart.h"

namespace sevm::vm {

class Leo {
 public:
  /// The reduction at the top of a chain.
  struct Jump {
    EntryId entry;
    mir::RuleId rule;
    forest::SymbolId symbol;
    forest::Ref kids = forest::kEmpty;
    uint32_t length = 0;  ///< In links.
  };

  /// A shorter chain is built at once: to defer even one costs a walk of the whole forest.
  static constexpr uint32_t kLongChain = 32;

  Leo(runtime::Session& session, Automaton& automaton, Chart& chart);

  void clear();
  /// Must follow a collection of the chart.
  void forget() { memos_.clear(); }
  size_t memo_count() const { return memos_.size(); }

  /// `node` is a reduction of `rule` at `entry`, whose origin is before `position`.
  std::optional<Jump> jump(EntryId entry, mir::RuleId rule, forest::Ref node, KindId kind,
                           Position position);

  /// Builds the nodes that were jumped over, wherever the forest's root reaches them.
  void complete_forest();

 private:
  static constexpr uint32_t kNil = Chart::kNil;
  // A tail is the steps from a resumption to the next reduction: these, and symbols to reduce.
  static constexpr uint32_t kCall = UINT32_MAX;
  static constexpr uint32_t kReturn = UINT32_MAX - 1;

  struct Memo {
    mir::RuleId rule;
    KindId kind;
    Jump top;
    uint32_t chain;
    uint32_t next;  // Of the same entry.
  };
  struct ChainLink {
    forest::Ref prefix;  // The waiter's tree.
    Position origin;
    uint32_t tail;
    uint32_t next;  // Upwards.
  };
  struct Level {
    EntryId entry;
    mir::RuleId rule;
    ChainLink link;
    Jump above;
  };
  struct Deferred {
    forest::Ref bottom;
    uint32_t chain;
    Position end;
  };

  const Memo* find(EntryId entry, mir::RuleId rule, KindId kind);
  std::optional<Level> climb(EntryId entry, mir::RuleId rule, KindId kind);
  std::optional<Step> run_tail(StateId state, KindId kind);
  forest::Ref build(const Deferred& deferred);

  runtime::Session& session_;
  Automaton& automaton_;
  Chart& chart_;
  Buffer<Memo> memos_;
  Buffer<ChainLink> links_;
  Buffer<Deferred> deferred_;
  Interner<uint32_t> tails_;
  KeyMap<1> placeholders_;  // The link that stands for each deferred list.
  Buffer<Level> levels_;
  Buffer<uint32_t> tail_;
  Buffer<uint32_t> scratch_;
  Buffer<forest::Ref> work_;
  Buffer<uint64_t> visited_;
};

}  // namespace sevm::vm
