// Numbers sequences of integers, from 0 in order of first sight: equal sequences, equal numbers.
#pragma once

#include <algorithm>
#include <span>

#include "support/key_map.h"

namespace sevm {

template <class T>
class Interner {
 public:
  explicit Interner(Budget& budget) : items_(budget), ends_(budget), index_(budget) {}

  /// `sequence` must not point into this interner.
  uint32_t intern(std::span<const T> sequence) {
    items_.reserve(items_.size() + sequence.size());  // First, so that a limit changes nothing.
    ends_.reserve(ends_.size() + 1);
    const auto [number, fresh] = index_.insert(free_or_own_key(sequence), size());
    if (fresh) {
      items_.append(sequence);
      ends_.push_back(static_cast<uint32_t>(items_.size()));
    }
    return number;
  }

  const uint32_t* find(std::span<const T> sequence) const {
    return index_.find(free_or_own_key(sequence));
  }

  /// Valid until the next call of intern().
  std::span<const T> operator[](uint32_t number) const {
    const uint32_t first = number == 0 ? 0 : ends_[number - 1];
    return items_.slice(first, ends_[number] - first);
  }

  uint32_t size() const { return static_cast<uint32_t>(ends_.size()); }
  /// The total length of all sequences.
  size_t volume() const { return items_.size(); }

  void clear() {
    items_.clear();
    ends_.clear();
    index_.clear();
  }

  void release() {
    items_.release();
    ends_.release();
    index_.release();
  }

 private:
  /// The key is a hash. Where two sequences share one, the later takes the next key.
  KeyMap<1>::Key free_or_own_key(std::span<const T> sequence) const {
    uint64_t hash = sequence.size();
    for (const T& item : sequence) hash = hash_step(hash, static_cast<uint64_t>(item));
    for (auto key = static_cast<uint32_t>(hash >> 32);; ++key) {
      const uint32_t* number = index_.find({key});
      if (number == nullptr || std::ranges::equal((*this)[*number], sequence)) return {key};
    }
  }

  Buffer<T> items_;
  Buffer<uint32_t> ends_;
  KeyMap<1> index_;
};

}  // namespace sevm
