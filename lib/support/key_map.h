// A hash map from a few 32-bit words to one, that empties in constant time.
//
// The tables that merge tasks are emptied at every position, so each cell carries the number of
// the generation that wrote it, and clear() only starts a new generation.
#pragma once

#include <array>
#include <cstdint>

#include "support/buffer.h"

namespace sevm {

constexpr uint64_t hash_step(uint64_t hash, uint64_t word) {
  return ((hash >> 29 | hash << 35) ^ word) * 0x9e3779b97f4a7c15U;
}

template <size_t N>
class KeyMap {
 public:
  using Key = std::array<uint32_t, N>;
  struct Found {
    uint32_t& value;  ///< Valid until the next insertion.
    bool fresh;
  };

  explicit KeyMap(Budget& budget) : cells_(budget) {}

  /// The value under `key`, which becomes `value` if there was none.
  Found insert(const Key& key, uint32_t value = 0) {
    if (2 * size_ >= cells_.size()) [[unlikely]] {
      grow();
    }
    Cell& cell = cells_[locate(key)];
    if (cell.generation == generation_) return {cell.value, false};
    cell = {key, value, generation_};
    ++size_;
    return {cell.value, true};
  }

  const uint32_t* find(const Key& key) const {
    if (size_ == 0) return nullptr;
    const Cell& cell = cells_[locate(key)];
    return cell.generation == generation_ ? &cell.value : nullptr;
  }

  size_t size() const { return size_; }

  void clear() {
    if (size_ == 0) return;
    size_ = 0;
    if (++generation_ == 0) release();
  }

  void release() {
    cells_.release();
    size_ = 0;
    generation_ = 1;
  }

 private:
  struct Cell {
    Key key;
    uint32_t value;
    uint32_t generation;
  };

  static bool same(const Key& a, const Key& b) {
    uint32_t difference = 0;
    for (size_t i = 0; i < N; ++i) difference |= a[i] ^ b[i];
    return difference == 0;
  }

  size_t locate(const Key& key) const { return locate(key, cells_); }
  size_t locate(const Key& key, const Buffer<Cell>& cells) const {
    uint64_t hash = 0;
    for (uint32_t word : key) hash = hash_step(hash, word);
    const size_t mask = cells.size() - 1;
    for (size_t at = (hash >> 32) & mask;; at = (at + 1) & mask) {
      if (cells[at].generation != generation_ || same(cells[at].key, key)) return at;
    }
  }

  /// A limit leaves the map as it was.
  [[gnu::noinline]] void grow() {
    constexpr size_t kStride = 1 << 16;
    Buffer<Cell> wider(cells_.budget());
    const size_t size = std::max<size_t>(64, 2 * cells_.size());
    wider.reserve(size);
    while (wider.size() < size) {
      wider.resize(std::min(size, wider.size() + kStride));
      if (size > kStride) wider.budget().poll();
    }
    for (size_t at = 0; at < cells_.size(); ++at) {
      if (at % kStride == kStride - 1) wider.budget().poll();
      if (cells_[at].generation == generation_) wider[locate(cells_[at].key, wider)] = cells_[at];
    }
    cells_.swap(wider);
  }

  Buffer<Cell> cells_;
  size_t size_ = 0;
  uint32_t generation_ = 1;
};

}  // namespace sevm
