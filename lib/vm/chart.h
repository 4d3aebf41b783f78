// The chart entries that are alive: who has called, and who waits for each call.
//
// The bottom of the chart is the stack that the lone task left behind. Entries made since, which
// may have many waiters, live in a pool and point into the stack or at each other. When one task
// is left its entries move back onto the stack; an entry with several waiters stays in the pool,
// behind a barrier. Tasks run in order of position, so an entry that no task or barrier can reach
// is dead for certain, and a copying collector frees it.
#pragma once

#include <optional>

#include "vm/states.h"
#include "vm/task.h"

namespace sevm::vm {

/// An index into the pool or, with kOnStack set, into the stack.
using EntryId = Id<struct EntryTag>;

/// A suspended task.
struct Waiter {
  SiteId site;
  EntryId entry;
  forest::Ref tree = forest::kEmpty;
  FrameId frame;
};

struct Task {
  StateId state;
  EntryId entry;
  FrameId frame;
  forest::Ref tree = forest::kEmpty;
};

struct PendingTask {
  Position position = 0;
  Task task;
};

class Chart {
 public:
  static constexpr uint32_t kNil = UINT32_MAX;

  Chart(States& states, runtime::Frames& frames, Budget& budget);

  /// Leaves the goal's entry alone on the stack.
  void clear();
  Stack& stack() { return stack_; }
  EntryId top() const { return on_stack(stack_.size() - 1); }

  static std::optional<size_t> stack_index(EntryId entry) {
    return is_on_stack(entry) ? std::optional(index(entry)) : std::nullopt;
  }
  /// For an entry that does not come from the stack path.
  void push(const StackEntry& entry);

  EntryId add_entry(Position origin) {
    entries_.push_back({.origin = origin});
    return EntryId(entries_.size() - 1);
  }
  void add_waiter(EntryId entry, const Waiter& waiter) {
    waiters_.push_back({waiter, entries_[entry].waiters});
    entries_[entry].waiters = static_cast<uint32_t>(waiters_.size() - 1);
  }
  Position origin(EntryId entry) const {
    return is_on_stack(entry) ? stack_[index(entry)].origin : entries_[entry].origin;
  }
  bool has_one_waiter(EntryId entry) const {
    return is_on_stack(entry) || waiters_[entries_[entry].waiters].next == kNil;
  }
  Waiter first_waiter(EntryId entry) const {
    if (!is_on_stack(entry)) return waiters_[entries_[entry].waiters].waiter;
    const StackEntry& callee = stack_[index(entry)];
    return {callee.site, on_stack(index(entry) - 1), callee.tree, frames_.share(callee.frame)};
  }
  template <class Visit>
  void for_each_other_waiter(EntryId entry, const Visit& visit) const {
    if (is_on_stack(entry)) return;
    for (uint32_t at = waiters_[entries_[entry].waiters].next; at != kNil; at = waiters_[at].next) {
      visit(waiters_[at].waiter);
    }
  }

  /// A word that the scheduler keeps with a pool entry, while tasks are still at its origin.
  /// An entry on the stack has none, since it gets no more waiters.
  uint32_t* empty_reductions(EntryId entry) {
    return is_on_stack(entry) ? nullptr : &entries_[entry].empty_reductions;
  }
  /// A word that Leo keeps with any entry. A collection sets it back to kNil.
  uint32_t& memo(EntryId entry);

  /// Makes `entry` the top of the stack, given that no other task is alive.
  void move_to_stack(EntryId entry);

  /// Whether a collection is due, given `extra` records that one would also free.
  bool is_crowded(size_t extra) const { return waiters_.size() + extra > threshold_; }
  /// Frees what `tasks` and the stack do not reach, and renumbers the rest.
  void collect(std::span<PendingTask> tasks);
  size_t pool_size() const { return entries_.size(); }

 private:
  static constexpr uint32_t kOnStack = 1U << 31;

  struct Entry {
    Position origin = 0;
    uint32_t waiters = kNil;
    uint32_t empty_reductions = kNil;
    uint32_t memo = kNil;
    uint32_t barrier = kNil;  // Where on the stack one was last put for it.
    uint32_t moved = kNil;    // In a collection: its new index.
  };
  struct Link {
    Waiter waiter;
    uint32_t next;
  };
  struct StackMemo {
    Position origin = 0;
    uint32_t memo = kNil;
  };

  static bool is_on_stack(EntryId entry) { return (entry & kOnStack) != 0; }
  static uint32_t index(EntryId entry) { return entry & ~kOnStack; }
  EntryId on_stack(size_t index) const {
    if (!barriers_.empty() && states_.is_barrier(stack_[index].site)) [[unlikely]] {
      return EntryId(static_cast<uint32_t>(stack_[index].tree));
    }
    return EntryId(index | kOnStack);
  }
  bool has_barrier(EntryId entry) const;
  EntryId forward(EntryId entry);

  States& states_;
  runtime::Frames& frames_;
  Stack stack_;
  Buffer<uint32_t> barriers_;  // Indices into the stack, in order.
  Buffer<StackMemo> stack_memos_;
  Buffer<Entry> entries_;
  Buffer<Link> waiters_;
  Buffer<Entry> next_entries_;  // What a collection copies into.
  Buffer<Link> next_waiters_;
  Buffer<StackEntry> path_;
  size_t threshold_ = 0;
};

}  // namespace sevm::vm
