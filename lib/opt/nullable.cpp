#include "opt/nullable.h"

#include <optional>

#include "support/digraph.h"

namespace sevm::opt {
namespace {

constexpr uint32_t kAlways = UINT32_MAX;
constexpr uint32_t kNever = UINT32_MAX - 1;

/// The node that must be nullable for `slot` to be passed.
uint32_t condition(const Program& program, const Slot& slot, Nullable::Without without) {
  const bool input = without == Nullable::Without::Input;
  const auto match = static_cast<uint32_t>(program.slot_count()) + slot.operand;
  switch (slot.kind) {
    case SlotKind::Call:
      return match;
    case SlotKind::TokenCall:
      return input ? match : kNever;
    case SlotKind::Terminal:
      return input ? program[slot.terminal()].entry.value : kNever;
    case SlotKind::Echo:
      return input && slot.is(mir::Op::CtlMatchDyn) ? kAlways : kNever;
    case SlotKind::Text:
      return kNever;
    default:
      return kAlways;
  }
}

}  // namespace

Nullable::Nullable(const Program& program, const Version& version, Without without)
    : slots_(program.slot_count()), marked_(slots_ + program.match_count()), passes_(slots_) {
  std::vector<uint32_t> conditions(slots_);
  std::vector<uint32_t> work;
  Digraph::Edges users;
  for (uint32_t id = 0; id < slots_; ++id) {
    const Slot& slot = program[SlotId(id)];
    if (slot.kind == SlotKind::Reduce) work.push_back(id);
    conditions[id] = condition(program, slot, without);
    if (conditions[id] == kNever) continue;
    passes_[id] = conditions[id] == kAlways;
    if (!passes_[id]) users.emplace_back(conditions[id], id);
    for_each_successor(program, slot, [&](SlotId next) { users.emplace_back(next, id); });
  }
  for (uint32_t match = 0; match < program.match_count(); ++match) {
    version.for_each_member(program, MatchId(match), [&](RuleId rule) {
      users.emplace_back(program.entry(rule), slots_ + match);
    });
  }

  const Digraph graph(marked_.size(), users);
  for (const uint32_t node : work) marked_[node] = true;
  while (!work.empty()) {
    const uint32_t node = work.back();
    work.pop_back();
    for (const uint32_t user : graph.successors(node)) {
      if (marked_[user]) continue;
      if (user < slots_ && conditions[user] != kAlways) {
        passes_[user] = marked_[conditions[user]];
        if (!passes_[user] || !marked_[program[SlotId(user)].next]) continue;
      }
      marked_[user] = true;
      work.push_back(user);
    }
  }
}

}  // namespace sevm::opt
