#include "forest/readings.h"

#include <algorithm>

namespace sevm::forest {
namespace {

/// Where the one step from the last state leads.
constexpr uint32_t kAccept = UINT32_MAX;
/// The start of no child, which loses to any child.
constexpr Position kNever = UINT32_MAX;

}  // namespace

Readings::Readings(Budget& budget)
    : budget_(budget),
      steps_(budget),
      first_steps_(budget),
      closes_(budget),
      states_(budget),
      fans_(budget),
      edges_(budget),
      choices_(budget),
      current_(budget),
      taken_(budget),
      work_(budget),
      scratch_(budget),
      copies_(budget) {}

void Readings::load(const Sequences& sequences, Part part, const mir::Module& module) {
  canonical_ = &sequences.canonical();
  closes_.clear();
  closes_.intern({});
  turn_around(sequences, part);
  for (size_t state = part.to - part.from; state-- > 0;) {
    const std::span steps(&steps_[first_steps_[state]], &steps_[first_steps_[state + 1]]);
    for (Step& step : steps) rank_step(step, module);
    std::ranges::sort(steps,
                      [&](const Step& a, const Step& b) { return precedes(a.rank, b.rank); });
    steps.back().last = true;
  }

  states_.clear();
  fans_.clear();
  edges_.clear();
  choices_.clear();
  scratch_.clear();
  scratch_.push_back(0);
  choices_.push_back({intern(scratch_), 0, 0});
}

/// A counting sort of the arcs by the state that they leave.
void Readings::turn_around(const Sequences& sequences, Part part) {
  first_steps_.clear();
  first_steps_.resize(part.to - part.from + 1);
  for (uint32_t to = part.to; to > part.from; --to) {
    for (const Arc& arc : sequences.arcs_into(to)) ++first_steps_[arc.from - part.from];
  }
  uint32_t total = 0;
  for (uint32_t& first : first_steps_) first = total += first;
  steps_.clear();
  steps_.extend(total);
  steps_.push_back({.to = kAccept, .rank = {0, kNever}, .last = true});
  // From the last state down, so that the steps from a state are placed before it is led to.
  for (uint32_t to = part.to; to > part.from; --to) {
    for (const Arc& arc : sequences.arcs_into(to)) {
      steps_[--first_steps_[arc.from - part.from]] = {arc.child, first_steps_[to - part.from]};
    }
  }
}

void Readings::rank_step(Step& step, const mir::Module& module) {
  budget_.tick();
  step.rank = steps_[step.to].rank;
  if (!step.child.symbol.valid()) return;
  step.rank.start = step.child.start;
  step.end = step.child.end;

  const mir::RuleKind kind = module[canonical_->forest().symbols().rule(step.child.symbol)].kind;
  if (kind != mir::RuleKind::LabelOpen && kind != mir::RuleKind::LabelClose) return;
  scratch_.clear();
  scratch_.append(closes_[step.rank.closes]);
  if (kind == mir::RuleKind::LabelClose) {
    scratch_.push_back(step.child.end);
    step.rank.start = kNever;
  } else if (!scratch_.empty()) {  // Otherwise it closes in a later part.
    step.end = scratch_.pop_back();
  }
  step.rank.closes = closes_.intern(scratch_);
}

bool Readings::precedes(Rank a, Rank b) const {
  if (a.closes == b.closes) return a.start < b.start;
  return std::ranges::lexicographical_compare(closes_[b.closes], closes_[a.closes]);
}

ReadingState Readings::intern(Buffer<uint32_t>& steps) {
  if (steps.empty()) return {};
  std::ranges::sort(steps);
  const ReadingState state(states_.intern(steps));
  fans_.resize(states_.size());
  return state;
}

Fan Readings::fan(ReadingState state) {
  if (!fans_[state].known) {
    const StoredFan made = determinise(state);
    fans_[state] = made;
  }
  const StoredFan& stored = fans_[state];
  return {edges_.slice(stored.first_edge, stored.edge_count), stored.accepts, stored.later};
}

/// No step is met twice, because no two paths of the graph are the same sequence.
Readings::StoredFan Readings::determinise(ReadingState state) {
  work_.clear();
  work_.append(states_[state]);
  Rank best = steps_[work_[0]].rank;
  for (const uint32_t index : work_) {
    if (precedes(steps_[index].rank, best)) best = steps_[index].rank;
  }

  StoredFan made{.first_edge = static_cast<uint32_t>(edges_.size()), .known = true};
  taken_.clear();
  scratch_.clear();
  while (!work_.empty()) {
    budget_.tick();
    const uint32_t index = work_.pop_back();
    const Step& step = steps_[index];
    if (step.rank != best) {
      scratch_.push_back(index);
      continue;
    }
    if (!step.last) work_.push_back(index + 1);
    if (step.child.symbol.valid()) {
      taken_.push_back(step);
    } else if (step.to == kAccept) {
      made.accepts = true;
    } else {
      work_.push_back(step.to);
    }
  }
  made.later = intern(scratch_);
  add_edges();
  made.edge_count = static_cast<uint32_t>(edges_.size()) - made.first_edge;
  return made;
}

/// One edge for each distinct child among the steps taken.
void Readings::add_edges() {
  const Symbols& symbols = canonical_->forest().symbols();
  std::ranges::sort(taken_, [&](const Step& a, const Step& b) {
    return a.end != b.end ? a.end > b.end : symbols.precedes(a.child.symbol, b.child.symbol);
  });
  for (const Step* step = taken_.begin(); step != taken_.end();) {
    const Step& first = *step;
    scratch_.clear();
    copies_.clear();
    for (; step != taken_.end() && step->end == first.end && same_node(step->child, first.child);
         ++step) {
      scratch_.push_back(step->to);
      copies_.push_back(step->child.kids);
    }
    Edge edge{first.child, intern(scratch_)};
    edge.child.kids = canonical_->unite(copies_);
    edges_.push_back(edge);
  }
}

bool Readings::next() {
  while (!choices_.empty()) {
    budget_.tick();
    const Choice choice = choices_.back();
    const Fan ways = fan(choice.state);
    current_.set_size(choice.length);
    if (choice.way < ways.edges.size()) {
      ++choices_.back().way;
      current_.push_back(ways.edges[choice.way].child);
      choices_.push_back({ways.edges[choice.way].to, 0, choice.length + 1});
      continue;
    }
    choices_.pop_back();
    if (ways.later.valid()) choices_.push_back({ways.later, 0, choice.length});
    if (ways.accepts) return true;
  }
  return false;
}

}  // namespace sevm::forest
