#include "opt/closure.h"

#include <algorithm>

#include "opt/loops.h"

namespace sevm::opt {

void Closure::queue(SlotId slot) {
  if (slot == Program::kStop || queued_[slot]) return;
  queued_[slot] = true;
  queue_.push_back(slot);
}

std::span<const uint32_t> Closure::operator()(const Scope& scope, std::span<const SlotId> seeds) {
  const Program& program = scope.program;
  queued_.resize(program.slot_count());
  for (const SlotId slot : queue_) queued_[slot] = false;
  queue_.clear();
  items_.clear();
  for (const SlotId seed : seeds) queue(seed);
  for (size_t done = 0; done < queue_.size();) {
    const SlotId id = queue_[done++];
    const Slot& slot = program[id];
    const Verdict verdict =
        slot.kind == SlotKind::Guard && scope.decide ? scope.decide(slot) : Verdict::Unknown;
    if (verdict != Verdict::Unknown) {
      queue(verdict == Verdict::Yes ? slot.next : slot.other);
    } else if (slot.kind == SlotKind::Fork) {
      for (const SlotId target : program.targets(slot)) queue(target);
    } else if (slot.kind == SlotKind::Call && scope.inlining && can_inline(program, slot)) {
      items_.push_back(Item::of(id, true));
      scope.version.for_each_member(program, slot.match(),
                                    [&](RuleId rule) { queue(program.entry(rule)); });
    } else if (slot.kind != SlotKind::Stop) {
      items_.push_back(Item::of(id));
    }
  }
  std::ranges::sort(items_);
  return items_;
}

}  // namespace sevm::opt
