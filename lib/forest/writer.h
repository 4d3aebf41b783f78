// What the printers of trees and forests share: buffered output, and text that stays text.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <string>
#include <utility>

#include "forest/print.h"
#include "support/diagnostic.h"
#include "support/utf8.h"

namespace sevm::forest {

/// Quotes the text, or its two ends if it is long.
inline std::string clipped(std::string_view text) {
  constexpr size_t kLongestText = 40;
  if (text.size() <= kLongestText) return quote(text);
  size_t head = kLongestText / 2;
  size_t tail = text.size() - kLongestText / 2;
  for (int i = 0; i < 3 && is_continuation_byte(text[head]); ++i) --head;
  for (int i = 0; i < 3 && is_continuation_byte(text[tail]); ++i) ++tail;
  return quote(text.substr(0, head)) + "..." + quote(text.substr(tail));
}

inline bool stands_for_itself(char byte) {
  return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

/// Gathers small pieces of output into large ones.
class Writer {
 public:
  Writer(const Sink& sink, Budget& budget) : sink_(sink), budget_(budget) {}

  bool good() const { return good_; }

  void put(std::string_view text) {
    if (text.size() > buffer_.size() - size_) [[unlikely]] {
      flush();
      if (text.size() > buffer_.size()) {
        send(text);
        return;
      }
    }
    std::ranges::copy(text, buffer_.begin() + size_);
    size_ += text.size();
  }

  void put_number(uint32_t number) {
    std::array<char, 10> digits{};
    put({digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr});
  }

  /// A byte that is not part of a UTF-8 character is written as the character of its number.
  void put_json_string(std::string_view text) {
    put("\"");
    while (!text.empty()) put_json_characters(take_piece(text));
    put("\"");
  }

  /// As quote() gives it.
  void put_quoted(std::string_view text) {
    put("\"");
    while (!text.empty()) {
      const std::string_view piece = take_piece(text);
      if (std::ranges::all_of(piece, stands_for_itself)) {
        put(piece);
      } else {
        const std::string quoted = quote(piece);
        put(std::string_view(quoted).substr(1, quoted.size() - 2));
      }
    }
    put("\"");
  }

  void flush() { send({buffer_.data(), std::exchange(size_, 0)}); }

 private:
  static constexpr size_t kPiece = size_t{32} << 10;

  /// Takes whole characters from the front, so that a leaf of any length keeps to the limits.
  static std::string_view take_piece(std::string_view& text) {
    size_t size = std::min(text.size(), kPiece);
    for (int i = 0; i < 3 && size < text.size() && is_continuation_byte(text[size]); ++i) ++size;
    return std::exchange(text, text.substr(size)).substr(0, size);
  }

  void put_json_characters(std::string_view text) {
    size_t written = 0;
    for (size_t at = 0; at < text.size();) {
      const auto byte = static_cast<uint8_t>(text[at]);
      if (stands_for_itself(text[at])) {
        ++at;
      } else if (const uint32_t length = byte > '~' ? decode_utf8(text, at).length : 0) {
        at += length;
      } else {
        put(text.substr(written, at - written));
        put_escape(byte);
        written = ++at;
      }
    }
    put(text.substr(written));
  }

  void put_escape(uint8_t byte) {
    constexpr std::string_view kShort = "\"\\\b\f\n\r\t";
    constexpr std::string_view kHex = "0123456789abcdef";
    if (const size_t at = kShort.find(static_cast<char>(byte)); at != std::string_view::npos) {
      put(std::string_view(R"(\"\\\b\f\n\r\t)").substr(2 * at, 2));
    } else {
      put("\\u00");
      put(kHex.substr(byte >> 4, 1));
      put(kHex.substr(byte & 15, 1));
    }
  }

  void send(std::string_view text) {
    budget_.tick(static_cast<int64_t>(text.size()));
    good_ = good_ && sink_(text);
  }

  const Sink& sink_;
  Budget& budget_;
  std::array<char, kPiece> buffer_;
  size_t size_ = 0;
  bool good_ = true;
};

}  // namespace sevm::forest
