#include "runtime/operands.h"

#include <algorithm>
#include <map>

namespace sevm::runtime {

mir::RuleId LeftOperands::before(opt::SlotId slot) {
  const mir::RuleId member = program_[slot].rule;
  if (!member.valid() || program_.module()[member].part_of.empty()) return {};
  if (explored_.insert(member).second) explore(member);
  const auto found = before_.find(opt::Item::of(slot));
  return found == before_.end() ? mir::RuleId() : found->second;
}

void LeftOperands::explore(mir::RuleId member) {
  const std::vector<mir::Membership>& part_of = program_.module()[member].part_of;
  const opt::Version version;
  const opt::SlotId entry = program_.entry(member);
  std::map<mir::RuleId, std::vector<opt::SlotId>> after;
  for (const uint32_t item : closure_({program_, version}, {&entry, 1})) {
    const opt::Slot& call = program_[opt::Item::slot(item)];
    if (call.kind == opt::SlotKind::Call) after[program_[call.match()].rule].push_back(call.next);
  }
  for (const auto& [callee, slots] : after) {
    if (std::ranges::count(part_of, callee, &mir::Membership::abstract) == 0) continue;
    for (const uint32_t item : closure_({program_, version}, slots)) before_.emplace(item, callee);
  }
}

}  // namespace sevm::runtime
