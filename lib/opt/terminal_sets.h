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

  template <class Visit>
  void for_each(SetId set, const Visit& visit) const {
    budget_.tick(std::ssize(sets_[set]));
    for (const uint64_t chunk : sets_[set]) {
      for (auto bits = static_cast<uint32_t>(chunk); bits != 0; bits &= bits - 1) {
        visit(TerminalId((chunk >> 32) * 32 + std::countr_zero(bits)));
      }
    }
  }

 private:
  Budget& budget_;
  Interner<uint64_t> sets_;  // Chunks in order: which 32 terminals, then a bit for each.
  std::vector<uint32_t> bits_;
  std::vector<uint64_t> chunks_;
};

}  // namespace sevm::opt
