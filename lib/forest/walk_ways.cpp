#include "forest/walk_ways.h"

#include <algorithm>

namespace sevm::forest {

Ways::Ways(const Parse& parse)
    : module_(*parse.module),
      picker_(parse.forest->budget()),
      sequences_(picker_.canonical(), parse.forest->budget()),
      readings_(parse.forest->budget()),
      ways_(parse.forest->budget()),
      children_(parse.forest->budget()),
      first_ways_(parse.forest->budget()) {
  picker_.reset(parse);
}

bool Ways::push(Ref list) {
  children_.clear();
  if (!picker_.push_first(list, children_)) {
    while (!children_.empty()) push_fixed(children_.pop_back());
    return false;
  }
  sequences_.load(list);
  for (const Part part : sequences_.parts()) {
    if (const Child* child = sequences_.fixed(part)) {
      push_fixed(*child);
    } else {
      push_choice(part);
    }
  }
  return true;
}

/// Ways lead to the states of Readings at first, which are numbered as they are found.
void Ways::push_choice(Part part) {
  readings_.load(sequences_, part, module_);
  const uint32_t first = size();
  uint32_t states = 1;
  const auto add = [&](const Child& child, ReadingState to) {
    ways_.push_back({child, to, false, !to.valid(), true});
    if (to.valid()) states = std::max(states, to + 1);
  };
  first_ways_.clear();
  for (uint32_t state = 0; state < states; ++state) {
    first_ways_.push_back(size());
    const Fan fan = readings_.fan(ReadingState(state));
    for (const Edge& edge : fan.edges) add(edge.child, edge.to);
    if (fan.accepts) add({}, {});
    if (fan.later.valid()) add({}, fan.later);
    ways_.back().last = true;
  }
  for (Way& way : std::span(&ways_[first], ways_.end())) {
    way.to = way.ends_part ? size() : first_ways_[way.to];
  }
}

}  // namespace sevm::forest
