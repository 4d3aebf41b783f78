#include "support/utf8.h"

#include <array>

#include "support/char_set.h"

namespace sevm {
namespace {

/// The first character that needs 1, 2, 3 and 4 bytes.
constexpr std::array<char32_t, 4> kSmallest = {0, 0x80, 0x800, 0x10000};

}  // namespace

Decoded decode_utf8(std::string_view text, size_t offset) {
  if (offset >= text.size()) return {};
  const auto lead = static_cast<uint8_t>(text[offset]);
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xC0 || lead > 0xF4) return {};
  const uint32_t length = 2U + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  if (length > text.size() - offset) return {};
  char32_t character = lead & (0x7FU >> length);
  for (char byte : text.substr(offset + 1, length - 1)) {
    if (!is_continuation_byte(byte)) return {};
    character = character << 6 | (static_cast<uint8_t>(byte) & 0x3FU);
  }
  const bool surrogate = character >= 0xD800 && character <= 0xDFFF;
  if (character < kSmallest[length - 1] || character > kLastCharacter || surrogate) return {};
  return {character, length};
}

Decoded decode_utf8_before(std::string_view text, size_t offset) {
  for (size_t length = 1; length <= 4 && length <= offset; ++length) {
    if (is_continuation_byte(text[offset - length])) continue;
    const Decoded decoded = decode_utf8(text, offset - length);
    return decoded.length == length ? decoded : Decoded{};
  }
  return {};
}

std::optional<uint32_t> find_ill_formed(std::string_view text) {
  for (uint32_t at = 0; at < text.size();) {
    const uint32_t length = decode_utf8(text, at).length;
    if (length == 0) return at;
    at += length;
  }
  return std::nullopt;
}

void append_utf8(std::string& text, char32_t character) {
  unsigned tail = 3;
  while (character < kSmallest[tail]) --tail;
  const unsigned mark = tail == 0 ? 0 : 0xFF80U >> tail;
  text += static_cast<char>(mark | character >> (6 * tail));
  while (tail-- > 0) text += static_cast<char>(0x80 | (character >> (6 * tail) & 0x3F));
}

}  // namespace sevm
