#include "opt/utf8_trie.h"

#include <array>

namespace sevm::opt {

uint32_t Utf8Trie::step(const CharSet& set, uint32_t node, uint8_t byte) {
  if (node != kStart)
    return (byte & 0xC0) == 0x80 ? nodes_[node - kFirstInner][byte & 0x3F] : kFailed;
  if (byte < 0x80) return set.contains(byte) ? kMatched : kFailed;
  if (byte < 0xC0 || byte > 0xF4) return kFailed;
  if (byte < 0xE0) return build(set, byte & 0x1F, 1, 0x80);
  if (byte < 0xF0) return build(set, byte & 0x0F, 2, 0x800);
  return build(set, byte & 0x07, 3, 0x10000);
}

/// The node for the characters whose top bits are `prefix`, with `missing` bytes still to come.
/// Characters below `smallest` would be overlong.
uint32_t Utf8Trie::build(const CharSet& set, char32_t prefix, unsigned missing, char32_t smallest) {
  const char32_t first = prefix << (6 * missing);
  const char32_t last = first + (1U << (6 * missing)) - 1;
  const bool surrogates = first >= 0xD800 && last <= 0xDFFF;
  if (last < smallest || first > kLastCharacter || surrogates) return kFailed;
  if (!set.overlaps(first, last)) return kFailed;
  if (missing == 0) return kMatched;

  const bool all_valid = first >= smallest && (last < 0xD800 || first > 0xDFFF);
  const bool uniform = all_valid && last <= kLastCharacter && set.covers(first, last);
  std::array<uint32_t, 64> children{};
  for (uint32_t bits = 0; bits < children.size(); ++bits) {
    children[bits] =
        uniform && bits > 0 ? children[0] : build(set, prefix << 6 | bits, missing - 1, smallest);
  }
  return kFirstInner + nodes_.intern(children);
}

}  // namespace sevm::opt
