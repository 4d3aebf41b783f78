#include "forest/sequences.h"

#include <algorithm>
#include <array>

namespace sevm::forest {
namespace {

/// In place of a state: the list is being walked, or leads only to lists that were.
constexpr uint32_t kOpen = UINT32_MAX;
constexpr uint32_t kDeadEnd = UINT32_MAX - 1;

KeyMap<1>::Key key(Ref list) { return {static_cast<uint32_t>(list)}; }

}  // namespace

Sequences::Sequences(Canonical& canonical, Budget& budget)
    : canonical_(canonical),
      arcs_(budget),
      arc_ends_(budget),
      parts_(budget),
      state_of_list_(budget),
      signatures_(budget),
      signature_(budget),
      frames_(budget),
      open_(budget) {}

void Sequences::load(Ref list) {
  arcs_.clear();
  arc_ends_.clear();
  repeated_.reset();
  state_of_list_.clear();
  signatures_.clear();
  frames_.clear();
  open_.clear();

  state_of_list_.insert(key(kEmpty), add_state(0));
  enter(list);
  while (!frames_.empty()) {
    if (frames_.back().next == open_.size()) {
      leave();
    } else {
      enter(open_[frames_.back().next++].prefix);
    }
  }
  split();
}

const Child* Sequences::fixed(Part part) const {
  const std::span<const Arc> arcs = arcs_into(part.to);
  return arcs.size() == 1 && arcs[0].from == part.from ? &arcs[0].child : nullptr;
}

void Sequences::enter(Ref list) {
  if (!state_of_list_.insert(key(list), kOpen).fresh) return;
  const auto first = static_cast<uint32_t>(open_.size());
  frames_.push_back({list, first, first});
  const Expansion expansion = canonical_.expand(list);
  open_.append(expansion.lasts);
  if (expansion.rest != kNone) open_.push_back({Child{}, expansion.rest});
}

void Sequences::leave() {
  const Frame frame = frames_.pop_back();
  const size_t first_arc = arcs_.size();
  for (const Last& last : open_.slice(frame.first, open_.size() - frame.first)) {
    const uint32_t from = *state_of_list_.find(key(last.prefix));
    if (from == kOpen && !repeated_) repeated_ = last.child;
    if (from < kDeadEnd) arcs_.push_back({last.child, from});
  }
  open_.set_size(frame.first);

  uint32_t state = kDeadEnd;
  if (arcs_.size() == first_arc + 1 && !arcs_.back().child.symbol.valid()) {
    state = arcs_.pop_back().from;
  } else if (arcs_.size() > first_arc) {
    state = add_state(first_arc);
  }
  state_of_list_.insert(key(frame.list)).value = state;
}

/// The state that the arcs from `first_arc` on lead to: an old one, if it has the same arcs.
uint32_t Sequences::add_state(size_t first_arc) {
  signature_.clear();
  for (const auto& [child, from] : arcs_.slice(first_arc, arcs_.size() - first_arc)) {
    signature_.append(std::array{child.symbol.value, child.start, child.end, from});
  }
  const uint32_t state = signatures_.intern(signature_);
  if (state < arc_ends_.size()) {
    arcs_.set_size(first_arc);
  } else {
    arc_ends_.push_back(static_cast<uint32_t>(arcs_.size()));
  }
  return state;
}

/// States are in topological order, so every path goes through one that no arc jumps over.
void Sequences::split() {
  parts_.clear();
  Part part{whole().to, whole().to};
  for (uint32_t state = part.to; state > 0; --state) {
    for (const Arc& arc : arcs_into(state)) part.from = std::min(part.from, arc.from);
    if (part.from == state - 1) {
      parts_.push_back(part);
      part.to = part.from;
    }
  }
  std::ranges::reverse(parts_);
}

}  // namespace sevm::forest
