#include "opt/terminal_sets.h"

#include <algorithm>

#include "support/sorted.h"

namespace sevm::opt {

SetId TerminalSets::single(TerminalId terminal) {
  const auto [index, bits] = Chunk::of(terminal);
  const uint64_t chunk = uint64_t{index} << 32 | bits;
  return SetId(sets_.intern({&chunk, 1}));
}

SetId TerminalSets::unite(std::vector<SetId>& sets) {
  std::erase(sets, kEmpty);
  sort_unique(sets);
  if (sets.size() <= 1) return sets.empty() ? kEmpty : sets[0];

  chunks_.clear();
  for (const SetId set : sets) {
    budget_.tick(std::ssize(sets_[set]) / 4);
    for (const uint64_t chunk : sets_[set]) {
      const size_t index = chunk >> 32;
      if (index >= bits_.size()) bits_.resize(index + 1);
      if (bits_[index] == 0) chunks_.push_back(index << 32);
      bits_[index] |= static_cast<uint32_t>(chunk);
    }
  }
  std::ranges::sort(chunks_);
  for (uint64_t& chunk : chunks_) chunk |= std::exchange(bits_[chunk >> 32], 0);
  return SetId(sets_.intern(chunks_));
}

bool TerminalSets::contains(SetId set, TerminalId terminal) const {
  const auto chunks = sets_[set];
  const uint64_t index = terminal / 32;
  const auto found = std::ranges::lower_bound(chunks, index << 32);
  return found != chunks.end() && *found >> 32 == index && (*found >> terminal % 32 & 1) != 0;
}

}  // namespace sevm::opt
