#include "backends/elr/selector.h"

#include <algorithm>

namespace sevm::elr {

Selector::Selector(runtime::Session& session, const Prefixes& prefixes, Filters& filters,
                   runtime::InputView& input)
    : session_(session),
      prefixes_(prefixes),
      filters_(filters),
      input_(input),
      selections_(session.budget),
      filtered_(session.budget),
      viable_(session.budget) {}

void Selector::clear() {
  selections_.clear();
  filtered_.clear();
  viable_.clear();
}

Selection Selector::select(PrefixId prefix, FilterId filter, VersionId version, Position position) {
  const auto [all, unfiltered] = filtered_.insert({prefix, filter, version}, next_index());
  if (unfiltered) selections_.push_back(filtered(prefix, filter, version));
  // The scan also records how far the parse has come, so it is made even without lookahead.
  const opt::KindId kind = input_.token(selections_[all].mode, position).kind;
  if (!input_.looking(position)) return selections_[all];
  const auto [some, unseen] = viable_.insert({all, kind}, next_index());
  if (unseen) selections_.push_back(viable(selections_[all], filter, version, kind));
  return selections_[some];
}

Selection Selector::filtered(PrefixId prefix, FilterId filter, VersionId version) {
  const opt::Lookahead& lookahead = session_.versions.lookahead(version);
  Buffer<MoveId>& lists = filters_.lists();
  const auto first = static_cast<uint32_t>(lists.size());
  std::vector<opt::SetId> sets;
  prefixes_.for_each_move(prefix, [&](MoveId id, const Move& move) {
    if (move.action == Action::Corner) return;
    session_.budget.tick(move.slot_count);
    const size_t before = sets.size();
    for (const opt::SlotId slot : prefixes_.slots(move)) {
      if (filters_.passes(filter, slot)) sets.push_back(lookahead.observed(slot));
    }
    if (sets.size() > before) lists.push_back(id);
  });
  return {session_.scanner.mode(version, session_.versions.sets().unite(sets)),
          {first, static_cast<uint32_t>(lists.size())}};
}

Selection Selector::viable(Selection all, FilterId filter, VersionId version, opt::KindId kind) {
  const opt::Lookahead& lookahead = session_.versions.lookahead(version);
  const opt::Matched matched = session_.scanner.kinds()[kind];
  const auto goes_on = [&](opt::SlotId slot) {
    return filters_.passes(filter, slot) && lookahead.allows(lookahead.viable(slot), matched);
  };
  Buffer<MoveId>& lists = filters_.lists();
  const auto first = static_cast<uint32_t>(lists.size());
  for (uint32_t index = all.moves.first; index < all.moves.end; ++index) {
    const Move& move = prefixes_[lists[index]];
    session_.budget.tick(move.slot_count);
    if (std::ranges::any_of(prefixes_.slots(move), goes_on)) lists.push_back(lists[index]);
  }
  return {all.mode, {first, static_cast<uint32_t>(lists.size())}};
}

}  // namespace sevm::elr
