// The shared packed forest, as the engines build it: one flat array of 32-bit words, appended to.
//
// Everything in it denotes a *list*: a set of child sequences, linked from the last child back.
//   kEmpty                                the one sequence with no child
//   node {symbol, prev, start, end, kids} each sequence of `prev`, then this node
//   link {alt, prev, child}               each sequence of `prev`, then `child` if there is one;
//                                         and also each sequence of the list `alt`, if there is one
// A node is thus both the paper's reduce node and its shift node, and a deterministic parse writes
// nothing else. Where a record names a node as its `child`, that node's own `prev` is ignored.
// A literal has no record. A token is a node whose `kids` is kEmpty.
//
// Engines need not be tidy. They may find one sequence twice, build several records for one node
// (same symbol and span), and tie links into loops. Readers unite all of that: see canonical.h.
// In return, engines keep one promise: the first derivation of everything is well founded. That is,
// following `prev`, `child` and `kids`, and never `alt`, always ends.
#pragma once

#include <cstdint>

#include "forest/symbols.h"
#include "support/buffer.h"
#include "support/id.h"

namespace sevm::forest {

/// The index of a record's first word.
enum class Ref : uint32_t {};
inline constexpr Ref kNone{0};
inline constexpr Ref kEmpty{1};

/// Bit 0 of a record's first word tells a link (1) from a node (0).
struct Node {
  uint32_t tagged_symbol;
  Ref prev;
  Position start;  ///< The end of the terminal before it: leading layout is included.
  Position end;
  Ref kids;

  SymbolId symbol() const { return SymbolId(tagged_symbol >> 1); }
};

struct Link {
  uint32_t tagged_alt;
  Ref prev;
  Ref child;  ///< A node, or kNone.

  Ref alt() const { return Ref{tagged_alt >> 1}; }
};

class Forest {
 public:
  static constexpr uint32_t kLinkWords = sizeof(Link) / sizeof(uint32_t);
  static constexpr uint32_t kFirstRecord = 2;

  explicit Forest(Budget& budget) : words_(budget), symbols_(budget) {}

  /// Must come before the first record. Symbols last, since engines keep them in their tables.
  void clear() {
    words_.resize(kFirstRecord);
    root_ = kNone;
    packed_ = false;
  }

  Ref add_node(SymbolId symbol, Ref prev, Position start, Position end, Ref kids) {
    return add(Node{symbol << 1, prev, start, end, kids});
  }
  Ref add_link(Ref prev, Ref child, Ref alt = kNone) {
    packed_ |= alt != kNone;
    return add(Link{tag(alt), prev, child});
  }
  /// Adds the sequences `prev`, then `child`, to a link. Every holder of the link sees them.
  void pack_link(Ref link, Ref prev, Ref child) {
    const Ref alt = add_link(prev, child, this->link(link).alt());
    at<Link>(link).tagged_alt = tag(alt);
    packed_ = true;
  }
  /// Adds the sequences of the list `kids` to those of a node.
  void pack_node(Ref node, Ref kids) {
    const Ref both = add_link(this->node(node).kids, kNone, kids);
    at<Node>(node).kids = both;
  }

  /// `ref` is neither kNone nor kEmpty. A reference lasts until the next record is added.
  bool is_link(Ref ref) const { return (words_[static_cast<uint32_t>(ref)] & 1) != 0; }
  const Node& node(Ref ref) const { return *reinterpret_cast<const Node*>(address(ref)); }
  const Link& link(Ref ref) const { return *reinterpret_cast<const Link*>(address(ref)); }
  template <class Record>
  Record& at(Ref ref) {
    return *reinterpret_cast<Record*>(&words_[static_cast<uint32_t>(ref)]);
  }

  /// A list whose sequences are each one node, of the start rule or of one of its members.
  Ref root() const { return root_; }
  void set_root(Ref root) { root_ = root; }
  /// False only if there is certainly just one tree.
  bool packed() const { return packed_; }

  Symbols& symbols() { return symbols_; }
  const Symbols& symbols() const { return symbols_; }
  /// For the engines that append nodes themselves.
  Buffer<uint32_t>& words() { return words_; }
  /// Room for records, of which some link has an `alt` if `packs`.
  uint32_t* add_records(size_t words, bool packs) {
    packed_ |= packs;
    return words_.extend(words);
  }
  size_t size() const { return words_.size(); }
  Budget& budget() const { return words_.budget(); }

 private:
  static uint32_t tag(Ref alt) { return static_cast<uint32_t>(alt) << 1 | 1; }
  const uint32_t* address(Ref ref) const { return &words_[static_cast<uint32_t>(ref)]; }

  template <class Record>
  Ref add(const Record& record) {
    const Ref ref{static_cast<uint32_t>(words_.size())};
    *reinterpret_cast<Record*>(words_.extend(sizeof(Record) / sizeof(uint32_t))) = record;
    return ref;
  }

  Buffer<uint32_t> words_;
  Symbols symbols_;
  Ref root_ = kNone;
  bool packed_ = false;
};

}  // namespace sevm::forest
