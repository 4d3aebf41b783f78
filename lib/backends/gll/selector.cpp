#include "backends/gll/selector.h"

namespace sevm::gll {

Selector::Selector(runtime::Session& session, const Grammar& grammar, runtime::InputView& input)
    : session_(session),
      grammar_(grammar),
      input_(input),
      modes_(session.budget),
      table_(session.budget),
      bounds_(session.budget),
      arms_(session.budget) {
  bounds_.push_back(0);
}

/// A stack node serves all its callers, so the scan is for what any arm wants, whoever called.
opt::ModeId Selector::add_mode(ChoiceId choice) {
  while (modes_.size() <= choice) {
    modes_.push_back({});
    table_.add_row();
  }
  const VersionId version = grammar_[choice].version;
  const opt::Lookahead& lookahead = session_.versions.lookahead(version);
  std::vector<opt::SetId> sets;
  for (const Arm& arm : grammar_.arms(choice)) {
    sets.push_back(lookahead.observed(grammar_[arm.slot].source));
  }
  session_.budget.tick(grammar_[choice].count);
  return modes_[choice] = session_.scanner.mode(version, session_.versions.sets().unite(sets));
}

uint32_t Selector::add_selection(ChoiceId choice, opt::KindId kind) {
  const opt::Lookahead& lookahead = session_.versions.lookahead(grammar_[choice].version);
  const opt::Matched matched = session_.scanner.kinds()[kind];
  for (const Arm& arm : grammar_.arms(choice)) {
    session_.budget.tick();
    if (lookahead.allows(lookahead.viable(grammar_[arm.slot].source), matched))
      arms_.push_back(arm);
  }
  const auto bound = static_cast<uint32_t>(bounds_.size());
  bounds_.push_back(static_cast<uint32_t>(arms_.size()));
  table_.set(choice, kind, bound);
  return bound;
}

}  // namespace sevm::gll
