// Natural numbers of any size, with just the arithmetic that counting trees needs.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "support/buffer.h"

namespace sevm::forest {

/// Digits in base 2^64, the least significant first, without leading zeros.
using Limbs = std::span<const uint64_t>;

class Natural {
 public:
  /// Zero.
  explicit Natural(Budget& budget) : limbs_(budget) {}

  Limbs limbs() const { return limbs_; }
  /// Adds `a` times `b`, neither of which is zero or part of this number.
  void add_product(Limbs a, Limbs b);
  std::string decimal() const;

  /// Both make it zero; the second also gives the memory back.
  void clear() { limbs_.clear(); }
  void release() { limbs_.release(); }

 private:
  Buffer<uint64_t> limbs_;
};

}  // namespace sevm::forest
