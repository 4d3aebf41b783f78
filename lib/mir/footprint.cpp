#include "mir/footprint.h"

#include "mir/flow.h"

namespace sevm::mir {
namespace {

template <class T>
size_t on_heap(const std::vector<T>& values) {
  constexpr size_t kAllocatorOverhead = 24;
  return values.empty() ? 0 : kAllocatorOverhead + values.capacity() * sizeof(T);
}

}  // namespace

size_t footprint(const Instr& instr) {
  size_t bytes = sizeof(Block) + instr.text.size() + on_heap(instr.operands) +
                 on_heap(instr.callees) + on_heap(instr.targets) + on_heap(instr.classes);
  for (const CharSet& set : instr.classes) bytes += on_heap(set.ranges());
  return bytes;
}

size_t footprint(const Rule& rule) {
  size_t bytes = sizeof(Rule) + rule.name.size() + rule.label.size() + on_heap(rule.values);
  for (const std::string& name : rule.values) bytes += name.size();
  for (const Block& block : rule.blocks) {
    bytes += on_heap(block.parameters);
    for_each_instr(block, [&](const Instr& instr) { bytes += footprint(instr); });
  }
  return bytes;
}

size_t footprint(const Module& module) {
  size_t bytes = 0;
  for (const auto& rule : module.rules) bytes += footprint(*rule);
  for (const auto& source : module.sources) bytes += source->text.size();
  return bytes;
}

}  // namespace sevm::mir
