#include "backends/sgtdbf/matcher.h"

#include <algorithm>

namespace sevm::sgtdbf {

using opt::SlotId;

Matcher::Matcher(runtime::Session& session, Items& items)
    : session_(session),
      items_(items),
      modes_(session.budget),
      scans_(session.budget),
      answers_(session.budget),
      expected_(session.budget),
      unanswered_(session.budget),
      considered_(session.budget) {}

void Matcher::find_mode(NextId next) {
  while (modes_.size() <= next) {
    modes_.push_back({});
    answers_.add_row();
    answers_.add_row();
  }
  const runtime::VersionId version = items_.scope(next).version;
  const opt::Lookahead& lookahead = session_.versions.lookahead(version);
  std::vector<opt::SetId> observed;
  for (const uint32_t seed : items_.seeds(next))
    observed.push_back(lookahead.observed(SlotId(seed)));
  modes_[next] = session_.scanner.mode(version, session_.versions.sets().unite(observed));
  if (modes_[next] >= scans_.size()) scans_.resize(modes_[next] + 1);
}

uint32_t Matcher::answer(NextId next, opt::KindId kind) {
  expected_.push_back({});
  const auto first = static_cast<uint32_t>(expected_.size());
  considered_.clear();
  unanswered_.push_back(next);
  while (!unanswered_.empty()) {
    for (const ItemId item : items_.list(unanswered_.pop_back())) {
      session_.budget.tick();
      if (considered_.insert({item}).fresh) consider(item, kind);
    }
  }
  expected_[first - 1].group = static_cast<uint32_t>(expected_.size() - first);
  answers_.set(row(next), kind, first);
  return first;
}

void Matcher::consider(ItemId id, opt::KindId kind) {
  const Item& item = items_[id];
  const opt::Slot& slot = session_.program()[item.slot];
  const opt::Kinds& kinds = session_.scanner.kinds();
  if (item.kind == Item::Kind::Terminal) {
    const auto group = kinds.group_of(kind, slot.terminal());
    if (group || !looking_) expected_.push_back({id, group ? *group : Expected::kMismatch});
    return;
  }
  if (!looking_) return expected_.push_back({id});

  const opt::Lookahead& lookahead = session_.versions.lookahead(item.scope.version);
  const auto viable = [&](uint32_t each) {
    return lookahead.allows(lookahead.viable(SlotId(each)), kinds[kind]);
  };
  if (std::ranges::none_of(items_.slots(id), viable)) return;
  const opt::Verdict verdict = slot.kind == opt::SlotKind::Guard
                                   ? lookahead.decide(session_.program(), slot, kinds[kind])
                                   : opt::Verdict::Unknown;
  if (verdict == opt::Verdict::Unknown) return expected_.push_back({id});
  unanswered_.push_back(
      items_.at(item.scope, verdict == opt::Verdict::Yes ? slot.next : slot.other));
}

}  // namespace sevm::sgtdbf
