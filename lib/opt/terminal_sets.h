// Interned sets of terminals. A set is a sparse bitmap, so that a grammar with thousands of
// keywords pays for the large sets that it has and not for the many small ones.
#pragma once

#include <bit>
#include <span>
#include <vector>

#include "opt/program.h"
#include "support/interner.h"

namespace sevm::opt {

using SetId = Id<struct TerminalSetTag>;

class TerminalSets {
 public:
  static constexpr SetId kEmpty{0};

  explicit TerminalSets(Budget& budget) : budget_(budget), sets_(budget) { sets_.intern({}); }

  SetId single(TerminalId terminal);
  /// Reorders `sets`.
  SetId unite(std::vector<SetId>& sets);
  bool contains(SetId set, TerminalId terminal) const;

  /// Part of a set: of the 32 terminals with one index, those whose bit is set.
  struct Chunk {
    uint32_t index;
    uint32_t bits;

    static Chunk of(TerminalId terminal) { return {terminal / 32, 1U << terminal % 32}; }
    template <class Visit>
    void for_each(const Visit& visit) const {
      for (uint32_t rest = bits; rest != 0; rest &= rest - 1) {
        visit(TerminalId(index * 32 + std::countr_zero(rest)));
      }
    }
  };

  template <class Visit>
  void for_each_chunk(SetId set, const Visit& visit) const {
    budget_.tick(std::ssize(sets_[set]));
    for (const uint64_t chunk : sets_[set]) {
      visit(Chunk{static_cast<uint32_t>(chunk >> 32), static_cast<uint32_t>(chunk)});
    }
  }
  template <class Visit>
  void for_each(SetId set, const Visit& visit) const {
    for_each_chunk(set, [&](Chunk chunk) { chunk.for_each(visit); });
  }

 private:
  Budget& budget_;
  Interner<uint64_t> sets_;  // Chunks in order: which 32 terminals, then a bit for each.
  std::vector<uint32_t> bits_;
  std::vector<uint64_t> chunks_;
};

}  // namespace sevm::opt
