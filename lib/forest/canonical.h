// The forest as the language defines it: distinct sequences of distinct nodes.
//
// The raw forest is a nondeterministic automaton over children, read from the last child back.
// This is its subset construction, on demand. A list expands into its distinct last children, each
// with the union of all that its copies hold and the union of all that precedes them. A union is
// an interned set of raw records, with a Ref beyond the end of the forest. There are finitely many,
// so a reader that memoises by Ref ends on a cyclic forest too. The forest itself is not changed.
//
// An expansion takes only the children that end last, and leaves the others as one more list.
// Otherwise `(x | .)*`, where any earlier x can be the last child, would be quadratic.
#pragma once

#include <span>

#include "forest/forest.h"
#include "support/interner.h"

namespace sevm::forest {

/// A node, apart from the sequences that it stands in.
struct Child {
  SymbolId symbol;
  Position start = 0;  ///< Leading layout is included.
  Position end = 0;
  Ref kids = kEmpty;  ///< May be a union, which only the Canonical that made it can read.

  static Child of(const Node& node) { return {node.symbol(), node.start, node.end, node.kids}; }
};

inline bool same_span(const Child& a, const Child& b) {
  return a.start == b.start && a.end == b.end;
}
inline bool same_node(const Child& a, const Child& b) {
  return a.symbol == b.symbol && same_span(a, b);
}

/// Each sequence of `prefix`, then `child`.
struct Last {
  Child child;
  Ref prefix;
};

/// A list, as a union of parts that have no sequence in common.
struct Expansion {
  std::span<const Last> lasts;  ///< Distinct nodes with one end, ordered by start and symbol.
  Ref rest;  ///< The sequences that end earlier: a list, which may be kEmpty, or kNone.
};

class Canonical {
 public:
  explicit Canonical(Budget& budget);

  /// Starts on a finished forest. Must be called again after a LimitReached.
  void reset(const Forest& forest);
  const Forest& forest() const { return *forest_; }

  /// `list` is not kEmpty. The result lasts until the next expansion.
  Expansion expand(Ref list);
  /// The list that has the sequences of each of `lists`, of which there is at least one.
  Ref unite(std::span<const Ref> lists);

  bool is_union(Ref list) const { return static_cast<uint32_t>(list) >= first_union_; }
  /// A raw list whose first derivation is one of `list`.
  Ref first_record(Ref list) const;

  /// Numbers the lists densely, below slot_count(), for memos in arrays. Unions add slots.
  size_t slot(Ref list) const {
    const auto index = static_cast<uint32_t>(list);
    return is_union(list) ? record_slots() + (index - first_union_)
                          : (index + 1) / Forest::kLinkWords;
  }
  size_t slot_count() const { return record_slots() + unions_.size(); }

 private:
  /// A raw Ref, shifted left. Bit 0 is set for a link with a child, taken without its `alt`.
  using Member = uint32_t;
  /// One more than the greatest end of a last child; 0 if there is only the empty sequence.
  using Reach = uint32_t;
  struct LinkMemo {
    Reach reach;
    uint32_t visit;  ///< 0 until `reach` is known; then the last expansion that came by.
  };

  size_t record_slots() const { return first_union_ / Forest::kLinkWords + 1; }
  void add_members(Ref list, Buffer<Member>& members) const;
  Ref intern(Buffer<Member>& members);

  Expansion expand_alternatives(Ref list);
  void sort_member(Member member, Reach reach);
  void unite_copies();

  bool branches(Ref list) const;
  Reach known_reach(Ref list) const;
  Reach reach_of(Member member);
  void find_reaches(Ref link);

  Budget& budget_;
  const Forest* forest_ = nullptr;
  uint32_t first_union_ = 0;
  Interner<Member> unions_;
  Buffer<LinkMemo> memos_;
  uint32_t visit_ = 1;
  Buffer<Last> lasts_;
  Buffer<Member> work_, rest_, members_;
  Buffer<Member> stack_;
  Buffer<Ref> postorder_;
};

}  // namespace sevm::forest
