// Epsilon-closures over slots: the heart of subset construction (section 3.2 of the SEVM paper).
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "opt/lookahead.h"

namespace sevm::opt {

/// A slot that has an effect. A *waiting* item is a call that was inlined: its callees' items are
/// in the same set, and it waits for them at the set's own origin.
struct Item {
  static constexpr uint32_t of(SlotId slot, bool waiting = false) {
    return slot << 1 | (waiting ? 1 : 0);
  }
  static constexpr SlotId slot(uint32_t item) { return SlotId(item >> 1); }
  static constexpr bool waits(uint32_t item) { return (item & 1) != 0; }
};

class Closure {
 public:
  struct Scope {
    const Program& program;
    const Version& version;
    bool inlining = false;  ///< The seeds are at the start of their rules, and calls are inlined.
    /// If given, the closure goes on through each guard that this decides.
    std::function<Verdict(const Slot&)> decide;
  };

  explicit Closure(Budget& budget) : budget_(budget) {}

  /// The items that `seeds` lead to, sorted. They are valid until the next call.
  std::span<const uint32_t> operator()(const Scope& scope, std::span<const SlotId> seeds);

 private:
  /// A node is a slot or, numbered after the slots, a match. Returns whether it is new.
  bool reach(uint32_t node);
  void queue(SlotId slot);

  Budget& budget_;
  std::vector<uint32_t> items_;
  std::vector<SlotId> queue_;
  std::vector<uint32_t> reached_;
  std::vector<bool> is_reached_;
};

}  // namespace sevm::opt
