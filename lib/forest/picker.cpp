#include "forest/picker.h"

#include <algorithm>

namespace sevm::forest {

void Picker::reset(const Parse& parse) {
  module_ = parse.module;
  canonical_.reset(*parse.forest);
}

uint32_t Picker::push_preferred(Ref list, Buffer<Child>& stack) {
  const size_t base = stack.size();
  if (!push_first(list, stack)) return 0;
  stack.set_size(base);

  sequences_.load(list);
  readings_.load(sequences_, sequences_.whole(), *module_);
  readings_.next();
  std::ranges::reverse_copy(readings_.current(), stack.extend(readings_.current().size()));
  const auto choices = std::ranges::count_if(
      sequences_.parts(), [&](Part part) { return sequences_.fixed(part) == nullptr; });
  return static_cast<uint32_t>(choices) + (sequences_.repeated() ? 1 : 0);
}

bool Picker::push_first(Ref list, Buffer<Child>& stack) const {
  const Forest& forest = canonical_.forest();
  bool alternatives = canonical_.is_union(list);
  for (Ref record = canonical_.first_record(list); record != kEmpty;) {
    forest.budget().tick();
    if (forest.is_link(record)) {
      const Link& link = forest.link(record);
      alternatives |= link.alt() != kNone;
      if (link.child != kNone) stack.push_back(Child::of(forest.node(link.child)));
      record = link.prev;
    } else {
      stack.push_back(Child::of(forest.node(record)));
      record = forest.node(record).prev;
    }
  }
  return alternatives;
}

}  // namespace sevm::forest
