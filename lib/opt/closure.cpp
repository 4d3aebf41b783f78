#include "opt/closure.h"

#include <algorithm>

#include "opt/loops.h"

namespace sevm::opt {

bool Closure::reach(uint32_t node) {
  budget_.tick();
  if (is_reached_[node]) return false;
  reached_.push_back(node);
  return is_reached_[node] = true;
}

void Closure::queue(SlotId slot) {
  if (slot != Program::kStop && reach(slot)) queue_.push_back(slot);
}

std::span<const uint32_t> Closure::operator()(const Scope& scope, std::span<const SlotId> seeds) {
  const Program& program = scope.program;
  const auto slots = static_cast<uint32_t>(program.slot_count());
  for (const uint32_t node : reached_) is_reached_[node] = false;
  is_reached_.resize(slots + program.match_count());
  reached_.clear();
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
      if (!reach(slots + slot.match())) continue;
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
