// Character classes as automata over UTF-8 bytes, built on demand, with equal tails shared.
// Only well-formed sequences are accepted.
#pragma once

#include "support/char_set.h"
#include "support/interner.h"

namespace sevm::opt {

class Utf8Trie {
 public:
  /// A node is how much of a character has been read.
  static constexpr uint32_t kStart = 0;
  static constexpr uint32_t kFailed = 1;
  static constexpr uint32_t kMatched = 2;

  explicit Utf8Trie(Budget& budget) : nodes_(budget) {}

  uint32_t step(const CharSet& set, uint32_t node, uint8_t byte);

 private:
  static constexpr uint32_t kFirstInner = 3;

  uint32_t build(const CharSet& set, char32_t prefix, unsigned missing, char32_t smallest);

  Interner<uint32_t> nodes_;  // A successor for each of the 64 continuation bytes.
};

}  // namespace sevm::opt
