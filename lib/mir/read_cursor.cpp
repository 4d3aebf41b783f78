#include "mir/read_cursor.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "support/char_set.h"
#include "support/utf8.h"

namespace sevm::mir {
namespace {

constexpr size_t kLongestWordShown = 40;

bool is_letter(char byte) {
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte == '_';
}

bool is_word_byte(char byte) {
  return is_letter(byte) || (byte >= '0' && byte <= '9') || byte == '.';
}

std::optional<char32_t> hexadecimal(std::string_view digits) {
  uint32_t code = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), code, 16);
  if (error != std::errc() || end != digits.data() + digits.size()) return std::nullopt;
  return code;
}

/// The `\u{H...}` at the start of `text`, with a length of 0 if there is none.
Decoded code_point_escape(std::string_view text) {
  const size_t close = text.substr(0, 10).find('}');
  if (!text.starts_with("\\u{") || close == std::string_view::npos) return {};
  const std::optional<char32_t> code = hexadecimal(text.substr(3, close - 3));
  if (!code || *code > kLastCharacter) return {};
  return {*code, static_cast<uint32_t>(close + 1)};
}

}  // namespace

TextCursor::TextCursor(const Source& source, grammar::Reporter& reporter, Budget& budget)
    : source_(source), reporter_(reporter), budget_(budget), rest_(source.text) {
  if (const std::optional<uint32_t> bad = find_ill_formed(rest_)) {
    fail({&source, *bad, 1}, "ill-formed UTF-8", "save the file as UTF-8");
  }
  advance(0);
  skip_empty_lines();
}

void TextCursor::advance(size_t length) {
  rest_.remove_prefix(length);
  read_to_ = offset();
  while (true) {
    budget_.tick();
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t"), rest_.size()));
    if (at("//")) rest_.remove_prefix(std::min(rest_.find_first_of("\r\n"), rest_.size()));
    if (!at("/*")) return;
    const size_t close = rest_.find("*/", 2);
    if (close == std::string_view::npos) fail({&source_, offset(), 2}, "this comment never ends");
    rest_.remove_prefix(close + 2);
  }
}

bool TextCursor::take(std::string_view mark) {
  const bool found = at(mark);
  if (found) advance(mark.size());
  return found;
}

void TextCursor::expect(std::string_view mark) {
  if (!take(mark)) unexpected(fmt::format("`{}`", mark));
}

void TextCursor::skip_empty_lines() {
  while (at_line_end() && !at_end()) advance(1);
}

void TextCursor::end_line() {
  if (!at_line_end()) unexpected("the end of the line");
  skip_empty_lines();
}

std::string_view TextCursor::word() const {
  return {rest_.begin(), std::ranges::find_if_not(rest_, is_word_byte)};
}

bool TextCursor::take_word(std::string_view expected) {
  return word() == expected && take(expected);
}

Place TextCursor::name(std::string_view what) {
  if (at_end() || !is_letter(rest_[0])) unexpected(what);
  const Place place = here();
  advance(place.length);
  return place;
}

Place TextCursor::value_name() {
  if (!at("%")) unexpected("a value, as in `%x`");
  rest_.remove_prefix(1);
  if (word().empty()) unexpected("the name of a value");
  const Place place = here();
  advance(place.length);
  return place;
}

int64_t TextCursor::integer(std::string_view what, int64_t least, int64_t most) {
  int64_t number = 0;
  const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
  const auto length = static_cast<uint32_t>(end - rest_.data());
  if (length == 0) unexpected(what);
  if (error != std::errc() || number < least || number > most) {
    fail({&source_, offset(), length},
         fmt::format("this number is not from {} to {}", least, most));
  }
  advance(length);
  return number;
}

std::string TextCursor::quoted(char mark) {
  const std::string_view quotes(&mark, 1);
  if (!at(quotes)) unexpected(mark == '"' ? "a text in double quotes" : "a quoted character");
  const Place start = {&source_, offset(), 1};
  std::string text;
  for (rest_.remove_prefix(1); !take(quotes);) {
    if (at_line_end()) fail(start, "this quote is not closed on its line");
    if (at("\\")) {
      unescape(text);
    } else {
      text += rest_[0];
      rest_.remove_prefix(1);
    }
  }
  return text;
}

void TextCursor::unescape(std::string& text) {
  constexpr std::string_view kLetters = "nrtfv\\\"'0";
  constexpr std::string_view kMeanings("\n\r\t\f\v\\\"'\0", kLetters.size());
  const size_t letter = rest_.size() > 1 ? kLetters.find(rest_[1]) : std::string_view::npos;
  const auto byte = at("\\x") && rest_.size() > 3 ? hexadecimal(rest_.substr(2, 2)) : std::nullopt;
  if (letter != std::string_view::npos) {
    text += kMeanings[letter];
    rest_.remove_prefix(2);
  } else if (byte) {
    text += static_cast<char>(*byte);
    rest_.remove_prefix(4);
  } else if (const auto [code, length] = code_point_escape(rest_); length != 0) {
    append_utf8(text, code);
    rest_.remove_prefix(length);
  } else {
    fail({&source_, offset(), 1}, "there is no such escape",
         R"(the escapes are \n \r \t \f \v \0 \\ \" \' \xHH and \u{H...})");
  }
}

char32_t TextCursor::character(bool bytes) {
  // A range may end at a surrogate, which no text can hold.
  if (const auto [code, length] =
          at("'") && !bytes ? code_point_escape(rest_.substr(1)) : Decoded();
      length != 0 && rest_.substr(1 + length).starts_with('\'')) {
    advance(length + 2);
    return code;
  }
  const Place start = here();
  const std::string text = quoted('\'');
  const Decoded first = read_character(text, 0, bytes);
  if (first.length == 0 || first.length != text.size()) {
    fail(since(start), bytes ? "this is not one byte" : "this is not one character");
  }
  return first.character;
}

Place TextCursor::here() const {
  const size_t length = std::max<size_t>(word().size(), decode_utf8(rest_, 0).length);
  return {&source_, offset(), static_cast<uint32_t>(length)};
}

Place TextCursor::since(const Place& start) const {
  return {&source_, start.offset, read_to_ - start.offset};
}

void TextCursor::fail(const Place& place, std::string message, std::string help) const {
  reporter_.error(place, std::move(message), std::move(help));
  throw grammar::Refused();
}

void TextCursor::unexpected(std::string_view wanted, std::string help) const {
  std::string found = quote(rest_.substr(0, std::min<size_t>(here().length, kLongestWordShown)));
  if (at_line_end()) found = at_end() ? "the end of the file" : "the end of the line";
  fail(here(), fmt::format("expected {}, found {}", wanted, found), std::move(help));
}

}  // namespace sevm::mir
