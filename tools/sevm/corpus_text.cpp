#include "sevm/corpus_text.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstdint>

#include "support/utf8.h"

namespace sevm::cli {
namespace {

[[noreturn]] void bad_escape(size_t offset) {
  throw Malformed{offset, "this is not a valid escape",
                  R"(the escapes are \n \r \t \f \v \0 \\ \", \xHH for a byte, and \u{H...})"};
}

}  // namespace

CorpusText::CorpusText(std::string_view text, size_t offset) : text_(text) { advance_to(offset); }

void CorpusText::advance_to(size_t end) {
  last_end_ = end;
  offset_ = std::min(text_.find_first_not_of(" \t\r\n", end), text_.size());
}

std::string_view CorpusText::word() const {
  return text_.substr(offset_, text_.find_first_of(" \t\r\n():;\"", offset_) - offset_);
}

bool CorpusText::take(char mark) {
  if (!sees(mark)) return false;
  advance_to(offset_ + 1);
  return true;
}

bool CorpusText::take(std::string_view word) {
  if (this->word() != word) return false;
  take_word();
  return true;
}

std::string_view CorpusText::take_word() {
  const std::string_view taken = word();
  if (!taken.empty()) advance_to(offset_ + taken.size());
  return taken;
}

void CorpusText::skip_comments() {
  while (sees(';')) advance_to(std::min(text_.find('\n', offset_), text_.size()));
}

void CorpusText::expected(std::string_view what, std::string help) const {
  if (sees(';')) help = "a comment may stand before or after a result, but not inside it";
  throw Malformed{at_end() ? last_end_ : offset_, fmt::format("expected {}", what),
                  std::move(help)};
}

std::string CorpusText::take_string() {
  if (!sees('"')) expected("a string in double quotes");
  const size_t start = offset_++;
  std::string bytes;
  while (!sees('"')) {
    if (at_end() || sees('\n')) throw Malformed{start, "this string does not end on its line", {}};
    if (sees('\\')) {
      read_escape(bytes);
    } else {
      bytes += text_[offset_++];
    }
  }
  take('"');
  return bytes;
}

void CorpusText::read_escape(std::string& bytes) {
  constexpr std::string_view kLetters = "nrtfvb\\\"0";
  constexpr std::string_view kMeanings("\n\r\t\f\v\b\\\"\0", kLetters.size());
  const size_t escape = offset_++;
  if (at_end()) bad_escape(escape);
  const char letter = text_[offset_++];
  if (const size_t index = kLetters.find(letter); index != std::string_view::npos) {
    bytes += kMeanings[index];
  } else if (letter == 'x') {
    bytes += static_cast<char>(read_hex(2, escape));
  } else if (letter == 'u') {
    append_utf8(bytes, read_character(escape));
  } else {
    bad_escape(escape);
  }
}

/// `{H...}` or `HHHH`.
char32_t CorpusText::read_character(size_t escape) {
  const bool braced = sees('{');
  if (braced) ++offset_;
  const char32_t code = read_hex(braced ? text_.find('}', offset_) - offset_ : 4, escape);
  if (braced) ++offset_;
  if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) bad_escape(escape);
  return code;
}

char32_t CorpusText::read_hex(size_t digits, size_t escape) {
  const std::string_view hex = text_.substr(offset_, digits);
  uint32_t value = 0;
  const auto [end, error] = std::from_chars(hex.begin(), hex.end(), value, 16);
  if (hex.size() != digits || error != std::errc() || end != hex.end()) bad_escape(escape);
  offset_ += digits;
  return value;
}

}  // namespace sevm::cli
