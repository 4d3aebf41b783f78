#include "backends/sgtdbf/items.h"

#include <algorithm>

namespace sevm::sgtdbf {
namespace {

using opt::Slot;
using opt::SlotId;
using opt::SlotKind;

uint32_t precedence_in(const opt::Program& program, mir::RuleId sort, mir::RuleId rule) {
  uint32_t precedence = 0;
  for (const mir::Membership& membership : program.module()[rule].part_of) {
    if (membership.abstract == sort) {
      precedence = std::max<uint32_t>(precedence, membership.precedence);
    }
  }
  return precedence;
}

/// Equal for slots that do the same, whatever the frame.
std::array<uint32_t, 3> likeness(SlotId id, const Slot& slot, SlotId join) {
  const uint32_t kind = 2 * static_cast<uint32_t>(slot.kind) + (slot.leaf ? 1 : 0);
  if (slot.kind == SlotKind::Reduce) return {0, kind, slot.rule};
  if (slot.is_dynamic() || slot.has_arguments()) return {id, kind, UINT32_MAX};
  return {join, kind, slot.operand};
}

}  // namespace

Items::Items(runtime::Session& session)
    : session_(session),
      item_keys_(session.budget),
      next_keys_(session.budget),
      items_(session.budget),
      lists_(session.budget),
      listed_(session.budget),
      at_(session.budget),
      alternatives_(session.budget),
      seen_(session.budget),
      key_(session.budget),
      reached_(session.budget),
      candidates_(session.budget) {}

void Items::begin_key(Scope scope) {
  key_.clear();
  key_.push_back(scope.version);
  key_.push_back(scope.sort);
}

Scope Items::scope(NextId next) const {
  return {runtime::VersionId(next_keys_[next][0]), mir::RuleId(next_keys_[next][1])};
}

NextId Items::intern_next() {
  session_.budget.tick(static_cast<int64_t>(key_.size()));
  const NextId next(next_keys_.intern(key_));
  lists_.resize(next_keys_.size());
  return next;
}

NextId Items::at(Scope scope, SlotId slot) {
  const auto [next, fresh] = at_.insert({scope.version, scope.sort, slot});
  if (fresh) {
    begin_key(scope);
    key_.push_back(slot);
    next = intern_next();
  }
  return NextId(next);
}

NextId Items::alternatives(runtime::VersionId version, opt::MatchId call, uint32_t below) {
  const auto [next, fresh] = alternatives_.insert({version, call, below});
  if (!fresh) return NextId(next);
  const opt::Program& program = session_.program();
  const mir::RuleId sort = program[call].rule;
  begin_key({version, sort});
  session_.versions[version].for_each_member(program, call, [&](mir::RuleId rule) {
    if (precedence_in(program, sort, rule) < below) key_.push_back(program.entry(rule));
  });
  next = intern_next();
  return NextId(next);
}

NextId Items::all_alternatives(Scope scope) {
  begin_key(scope);
  for (const opt::Member& member : session_.program().members(scope.sort)) {
    key_.push_back(session_.program().entry(member.rule));
  }
  return intern_next();
}

std::span<const ItemId> Items::list(NextId next) {
  if (!lists_[next].lowered) {
    find_candidates(next);
    const auto first = static_cast<uint32_t>(listed_.size());
    for (const Candidate* from = candidates_.begin(); from != candidates_.end();) {
      const Candidate* to = from;
      while (to != candidates_.end() && to->likeness == from->likeness) ++to;
      listed_.push_back(intern_item(scope(next), {from, to}));
      from = to;
    }
    lists_[next] = {first, static_cast<uint32_t>(listed_.size() - first), true};
  }
  return listed_.slice(lists_[next].first, lists_[next].count);
}

/// Follows forks from the seeds of `next`, and sorts what they lead to.
void Items::find_candidates(NextId next) {
  const opt::Program& program = session_.program();
  seen_.clear();
  candidates_.clear();
  const auto reach = [&](SlotId id, SlotId join) {
    if (seen_.insert({id}).fresh) reached_.push_back({id, program[id].join ? id : join});
  };
  for (const uint32_t seed : seeds(next)) reach(SlotId(seed), opt::Program::kStop);
  while (!reached_.empty()) {
    session_.budget.tick();
    const auto [id, join] = reached_.pop_back();
    const Slot& slot = program[id];
    if (slot.kind == SlotKind::Fork) {
      for (const SlotId target : program.targets(slot)) reach(target, join);
    } else if (slot.kind != SlotKind::Stop) {
      candidates_.push_back({likeness(id, slot, join), id});
    }
  }
  std::ranges::sort(candidates_);
}

ItemId Items::intern_item(Scope scope, std::span<const Candidate> alike) {
  begin_key(scope);
  for (const Candidate& candidate : alike) key_.push_back(candidate.slot);
  const ItemId id(item_keys_.intern(key_));
  if (id < items_.size()) return id;

  Item item = describe(scope, SlotId(alike[0].slot));
  begin_key(scope);
  for (const Candidate& candidate : alike) {
    key_.push_back(session_.program()[SlotId(candidate.slot)].next);
  }
  item.next = intern_next();
  items_.push_back(item);
  return id;
}

Item Items::describe(Scope scope, SlotId id) {
  const opt::Program& program = session_.program();
  const Slot& slot = program[id];
  const runtime::FrameId bare = runtime::Frames::bare(scope.version);
  Item item{.slot = id, .scope = scope};
  if (slot.kind == SlotKind::Call) {
    item.kind = Item::Kind::Sort;
    item.valued = slot.has_arguments();
    item.rule = program[slot.match()].rule;
    item.precedence = program[slot.match()].min_precedence;
    item.alternatives = alternatives(scope.version, slot.match());
  } else if (slot.kind == SlotKind::Terminal) {
    item.kind = Item::Kind::Terminal;
    if (slot.leaf) item.symbol = session_.symbol(program[slot.terminal()].token, bare);
  } else if (slot.kind == SlotKind::Reduce) {
    item.kind = Item::Kind::Reduce;
    item.valued = program.module()[slot.rule].parameter_count > 0;
    item.token = slot.member;
    item.rule = slot.rule;
    item.precedence = precedence_in(program, scope.sort, slot.rule);
    if (!item.valued) item.symbol = session_.symbol(slot.rule, bare);
  } else if (slot.is_dynamic()) {
    item.kind = Item::Kind::Filter;
  }
  return item;
}

}  // namespace sevm::sgtdbf
