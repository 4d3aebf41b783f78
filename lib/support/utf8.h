// UTF-8, one character at a time. A character is a Unicode scalar value.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace sevm {

struct Decoded {
  char32_t character = 0;
  uint32_t length = 0;  ///< 0 at the end of the text, and where it is ill-formed.
};

/// The character that starts at `offset`.
Decoded decode_utf8(std::string_view text, size_t offset);
/// The same or, with `bytes`, the byte there.
inline Decoded read_character(std::string_view text, size_t offset, bool bytes) {
  if (bytes && offset < text.size()) return {static_cast<uint8_t>(text[offset]), 1};
  return decode_utf8(text, offset);
}
/// The character that ends at `offset`.
Decoded decode_utf8_before(std::string_view text, size_t offset);
/// The offset of the first byte that is no part of a character.
std::optional<uint32_t> find_ill_formed(std::string_view text);
void append_utf8(std::string& text, char32_t character);

constexpr bool is_continuation_byte(char byte) {
  return (static_cast<uint8_t>(byte) & 0xC0) == 0x80;
}

}  // namespace sevm
