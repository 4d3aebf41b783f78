#include "vm/chart.h"

namespace sevm::vm {
namespace {

constexpr size_t kSmallestThreshold = 4096;

}  // namespace

Chart::Chart(States& states, runtime::Frames& frames, Budget& budget)
    : states_(states),
      frames_(frames),
      stack_(budget),
      barriers_(budget),
      stack_memos_(budget),
      entries_(budget),
      waiters_(budget),
      next_entries_(budget),
      next_waiters_(budget),
      path_(budget) {}

void Chart::clear() {
  const opt::SlotId nowhere = opt::Program::kStop;
  stack_.clear();
  stack_.push_back({states_.site(States::kDead, {&nowhere, 1})});
  barriers_.clear();
  stack_memos_.clear();
  entries_.clear();
  waiters_.clear();
  threshold_ = kSmallestThreshold;
}

// The stack path pushes without a thought for memos. But its entry starts later than any that a
// memo was made for, so the origin tells whether the memo still belongs to the entry.
uint32_t& Chart::memo(EntryId entry) {
  if (!is_on_stack(entry)) return entries_[entry].memo;
  if (index(entry) >= stack_memos_.size()) stack_memos_.resize(index(entry) + 1);
  StackMemo& memo = stack_memos_[index(entry)];
  if (memo.origin != origin(entry)) memo = {origin(entry), kNil};
  return memo.memo;
}

bool Chart::has_barrier(EntryId entry) const {
  const uint32_t at = entries_[entry].barrier;
  return at < stack_.size() && on_stack(at) == entry;
}

void Chart::push(const StackEntry& entry) {
  if (stack_.size() < stack_memos_.size()) stack_memos_.set_size(stack_.size());
  stack_.push_back(entry);
}

void Chart::move_to_stack(EntryId entry) {
  path_.clear();
  while (!is_on_stack(entry) && has_one_waiter(entry)) {
    const Waiter waiter = first_waiter(entry);
    path_.push_back({waiter.site, origin(entry), waiter.tree, waiter.frame});
    entry = waiter.entry;
  }
  if (is_on_stack(entry) || has_barrier(entry)) {
    stack_.set_size((is_on_stack(entry) ? index(entry) : entries_[entry].barrier) + 1);
    while (!barriers_.empty() && barriers_.back() >= stack_.size()) barriers_.pop_back();
  } else {
    // Its waiters may point anywhere into the stack, so all of that stays.
    const SiteId barrier = states_.site(states_.start_of(first_waiter(entry).site), {});
    entries_[entry].barrier = static_cast<uint32_t>(stack_.size());
    barriers_.push_back(entries_[entry].barrier);
    push({barrier, origin(entry), forest::Ref{entry.value}});
  }
  while (!path_.empty()) push(path_.pop_back());
  if (barriers_.empty()) {
    entries_.clear();
    waiters_.clear();
  }
}

EntryId Chart::forward(EntryId entry) {
  if (is_on_stack(entry)) return entry;
  Entry& old = entries_[entry];
  if (old.moved == kNil) {
    next_entries_.push_back({.origin = old.origin, .waiters = old.waiters, .barrier = old.barrier});
    old.moved = static_cast<uint32_t>(next_entries_.size() - 1);
  }
  return EntryId(old.moved);
}

void Chart::collect(std::span<PendingTask> tasks) {
  next_entries_.clear();
  next_waiters_.clear();
  for (PendingTask& pending : tasks) pending.task.entry = forward(pending.task.entry);
  for (const uint32_t at : barriers_) stack_[at].tree = forest::Ref{forward(on_stack(at)).value};
  for (size_t done = 0; done < next_entries_.size(); ++done) {
    uint32_t at = next_entries_[done].waiters;
    next_entries_[done].waiters = static_cast<uint32_t>(next_waiters_.size());
    while (at != kNil) {
      Link link = waiters_[at];
      at = link.next;
      link.waiter.entry = forward(link.waiter.entry);
      if (at != kNil) link.next = static_cast<uint32_t>(next_waiters_.size() + 1);
      next_waiters_.push_back(link);
    }
  }
  entries_.swap(next_entries_);
  waiters_.swap(next_waiters_);
  stack_memos_.clear();
  threshold_ = kSmallestThreshold + 4 * (waiters_.size() + stack_.size());
}

}  // namespace sevm::vm
