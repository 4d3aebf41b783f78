// Lowers the slot graph to the items of SGTDBF: a symbol, and the items that come next.
//
// Forks are gone, so an item may have several right neighbours. Slots with the same symbol after
// the same prefix are one item, also across the members of an abstract rule (section 5.3.1 of the
// paper). Sharing starts afresh where paths join, so a sort has no more items than slots. A list
// is an item that is among its own neighbours, and an optional is one that can be passed by (4.1).
//
// Items are made on demand, for each grammar version, since the input can add rules.
#pragma once

#include "runtime/session.h"

namespace sevm::sgtdbf {

using ItemId = Id<struct ItemTag>;
/// A list of items that start at one place: the alternatives of a sort, or an item's neighbours.
using NextId = Id<struct NextTag>;

/// What an item was expanded for.
struct Scope {
  runtime::VersionId version;
  mir::RuleId sort;  ///< A rule as it is called, abstract or not. Not valid in the goal.
};

struct Item {
  enum class Kind : uint8_t {
    Sort,      ///< A call of `rule`.
    Terminal,  ///< A whole literal, a class or a token.
    Filter,    ///< A dynamic slot: a restriction (6.1), or a step on values.
    Reduce,    ///< The end of a production of `rule`.
    Accept,
  };

  Kind kind = Kind::Accept;
  bool valued = false;  ///< `rule` has parameters.
  bool token = false;   ///< The Reduce of a token, whose result has no children.
  mir::RuleId rule;
  /// For a Sort, the least that may nest in it (6.2). For a Reduce, that of `rule` in its sort.
  uint32_t precedence = 0;
  NextId next;
  NextId alternatives;      ///< Of a Sort: all that may nest in it.
  forest::SymbolId symbol;  ///< Of the result of a token or a Reduce, unless that is `valued`.
  opt::SlotId slot;         ///< The first of those that it stands for.
  Scope scope;
};

class Items {
 public:
  /// Above that of any rule.
  static constexpr uint32_t kTopPrecedence = UINT32_MAX;

  explicit Items(runtime::Session& session);

  /// Valid until the next call of list().
  const Item& operator[](ItemId item) const { return items_[item]; }
  std::span<const uint32_t> slots(ItemId item) const { return slots_of(item_keys_[item]); }

  /// The items that a task at `slot` goes on with.
  NextId at(Scope scope, opt::SlotId slot);
  /// The first items of the productions that a call admits, and whose precedence is below `below`.
  NextId alternatives(runtime::VersionId version, opt::MatchId call,
                      uint32_t below = kTopPrecedence);
  /// Those of every production of a sort, whether it is in force or not.
  NextId all_alternatives(Scope scope);

  /// Lowers them if that is still to do. Valid until the next call.
  std::span<const ItemId> list(NextId next);
  Scope scope(NextId next) const;
  /// The slots that the items of `next` are reached from.
  std::span<const uint32_t> seeds(NextId next) const { return slots_of(next_keys_[next]); }

 private:
  struct List {
    uint32_t first = 0;
    uint32_t count = 0;
    bool lowered = false;
  };
  /// A slot, with the last join on the way to it.
  struct Reached {
    opt::SlotId slot;
    opt::SlotId join;
  };
  /// Slots that agree in `likeness` are one item.
  struct Candidate {
    std::array<uint32_t, 3> likeness;
    uint32_t slot;
    auto operator<=>(const Candidate&) const = default;
  };

  /// A key is a scope and then slots.
  static std::span<const uint32_t> slots_of(std::span<const uint32_t> key) {
    return key.subspan(2);
  }
  void begin_key(Scope scope);
  NextId intern_next();
  ItemId intern_item(Scope scope, std::span<const Candidate> alike);
  Item describe(Scope scope, opt::SlotId id);
  void find_candidates(NextId next);

  runtime::Session& session_;
  Interner<uint32_t> item_keys_;
  Interner<uint32_t> next_keys_;
  Buffer<Item> items_;
  Buffer<List> lists_;
  Buffer<ItemId> listed_;
  KeyMap<3> at_;
  KeyMap<3> alternatives_;
  KeyMap<1> seen_;
  Buffer<uint32_t> key_;
  Buffer<Reached> reached_;
  Buffer<Candidate> candidates_;
};

}  // namespace sevm::sgtdbf
