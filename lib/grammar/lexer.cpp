#include "grammar/lexer.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "grammar/limits.h"
#include "support/utf8.h"

namespace sevm::grammar {
namespace {

constexpr std::string_view kMarks = "!#%&()*+,-./:;<=>?@[]^{|}";
constexpr size_t kLongestQuotation = 40;

bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

bool is_name_byte(char byte) {
  return is_digit(byte) || byte == '_' || (byte >= 'a' && byte <= 'z') ||
         (byte >= 'A' && byte <= 'Z');
}

/// Stops at a comment that is never closed.
size_t skip_blanks_and_comments(std::string_view text, size_t at) {
  while (true) {
    at = std::min(text.find_first_not_of(kBlanks, at), text.size());
    if (text.substr(at).starts_with("//")) {
      at = text.find_first_of("\r\n", at);
    } else if (text.substr(at).starts_with("/*")) {
      const size_t end = text.find("*/", at + 2);
      if (end == std::string_view::npos) return at;
      at = end + 2;
    } else {
      return at;
    }
  }
}

/// The length up to and with the quote that closes the one at `open`, or up to the line's end.
std::pair<bool, size_t> measure_quoted(std::string_view text, size_t open) {
  bool escaped = false;
  size_t at = open + 1;
  for (; at < text.size() && text[at] != '\n' && text[at] != '\r'; ++at) {
    if (!escaped && text[at] == text[open]) return {true, at + 1};
    escaped = !escaped && text[at] == '\\';
  }
  return {false, at};
}

/// The kind and length of the lexeme that `rest` starts with.
std::pair<Lexeme::Kind, size_t> classify(std::string_view rest) {
  if (rest.empty()) return {Lexeme::Kind::End, 0};
  if (rest.starts_with("/*")) return {Lexeme::Kind::OpenComment, rest.size()};
  const size_t open = rest.size() > 1 && (rest[0] == 'i' || rest[0] == 'r') ? 1 : 0;
  if (rest[open] == '"' || rest[open] == '\'') {
    const auto [closed, length] = measure_quoted(rest, open);
    if (rest[open] == '"')
      return {closed ? Lexeme::Kind::String : Lexeme::Kind::OpenString, length};
    return {closed ? Lexeme::Kind::SingleQuoted : Lexeme::Kind::Stray, closed ? length : open + 1};
  }
  if (is_name_byte(rest[0])) {
    return {is_digit(rest[0]) ? Lexeme::Kind::Number : Lexeme::Kind::Name,
            std::ranges::find_if_not(rest, is_name_byte) - rest.begin()};
  }
  if (kMarks.find(rest[0]) != std::string_view::npos) return {Lexeme::Kind::Mark, 1};
  return {Lexeme::Kind::Stray, std::max(decode_utf8(rest, 0).length, 1U)};
}

std::string describe(const Lexeme& lexeme) {
  if (lexeme.kind == Lexeme::Kind::End) return "the end of the file";
  if (lexeme.kind == Lexeme::Kind::String) return lexeme.text[0] == 'r' ? "a class" : "a literal";
  return fmt::format("`{}{}`", lexeme.text.substr(0, kLongestQuotation),
                     lexeme.text.size() > kLongestQuotation ? "..." : "");
}

std::string with_double_quotes(std::string_view text) {
  const size_t open = text.find('\'');
  std::string fixed = std::string(text.substr(0, open)) + '"';
  for (const char byte : text.substr(open + 1, text.size() - open - 2)) {
    if (byte == '\'') fixed.pop_back();
    if (byte == '"' && fixed.back() != '\\') fixed += '\\';
    fixed += byte;
  }
  return fixed + '"';
}

}  // namespace

Lexer::Lexer(const Source& source, Reporter& reporter)
    : source_(&source), reporter_(&reporter), current_(scan(0)) {}

Lexeme Lexer::scan(size_t offset) const {
  const std::string_view text = source_->text;
  const size_t start = skip_blanks_and_comments(text, offset);
  const auto [kind, length] = classify(text.substr(start));
  return {kind, text.substr(start, length),
          Place{source_, static_cast<uint32_t>(start), static_cast<uint32_t>(length)}};
}

Lexeme Lexer::take() {
  last_end_ = current_.place.offset + current_.place.length;
  return std::exchange(current_, peek());
}

bool Lexer::at(std::string_view spelling) const {
  if (current_.text.empty() || !spelling.starts_with(current_.text.front())) return false;
  if (at(Lexeme::Kind::Name)) return current_.text == spelling;
  return at(Lexeme::Kind::Mark) &&
         std::string_view(source_->text).substr(current_.place.offset).starts_with(spelling);
}

bool Lexer::accept(std::string_view spelling) {
  if (!at(spelling)) return false;
  for (size_t taken = 0; taken < spelling.size();) taken += take().text.size();
  return true;
}

void Lexer::expect(std::string_view spelling, std::string help) {
  if (!accept(spelling)) fail(fmt::format("`{}`", spelling), std::move(help));
}

Name Lexer::expect_name(std::string_view what) {
  if (!at(Lexeme::Kind::Name)) fail(what);
  const Lexeme name = take();
  return {std::string(name.text), name.place};
}

int64_t Lexer::expect_number(std::string_view what) {
  if (!at(Lexeme::Kind::Number)) fail(what);
  const std::string_view digits = current_.text;
  if (!std::ranges::all_of(digits, is_digit)) fail(what, "numbers are decimal");
  int64_t value = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), value).ec != std::errc()) {
    fail_at(current_.place, "this number does not fit in 64 bits",
            fmt::format("the largest is {}", INT64_MAX));
  }
  take();
  return value;
}

uint32_t Lexer::expect_precedence() {
  const Place place = current_.place;
  const int64_t value = expect_number("a precedence");
  if (value <= kMaxPrecedence) return static_cast<uint32_t>(value);
  reporter_->error(place, fmt::format("precedence {} is out of range", value),
                   fmt::format("use a number from 0 to {}", kMaxPrecedence));
  return kMaxPrecedence;
}

bool Lexer::at_item() const {
  if (!at(Lexeme::Kind::Name) && !at("#")) return false;
  const Lexeme next = peek();
  if (at("#")) return next.text == "[" || next.text == "!";
  if (at("layout")) return next.text == "=";
  if (at("import")) return next.kind == Lexeme::Kind::String;
  if (at("longest_match")) return next.kind == Lexeme::Kind::Name || next.text == ";";
  return next.kind == Lexeme::Kind::Name &&
         (at("rule") || at("token") || at("rule_dyn") || at("extension"));
}

Place Lexer::since(const Place& first) const {
  return {source_, first.offset, last_end_ - first.offset};
}

void Lexer::fail(std::string_view expected, std::string help) const {
  const Place& place = current_.place;
  if (at(Lexeme::Kind::OpenString)) {
    fail_at(place, "this string is not closed on its line",
            R"(end it with `"`; inside it, write `\"` for a quote and `\\` for a backslash)");
  }
  if (at(Lexeme::Kind::OpenComment))
    fail_at(place, "this comment is never closed", "end it with `*/`");
  if (at(Lexeme::Kind::SingleQuoted)) {
    const bool brief = current_.text.size() <= kLongestQuotation;
    fail_at(place, "a literal takes double quotes",
            brief ? fmt::format("write `{}`", with_double_quotes(current_.text)) : "");
  }
  if (at(Lexeme::Kind::Stray)) {
    fail_at(place, fmt::format("unexpected character {}", quote(current_.text)),
            "to match it, put it in straight double quotes");
  }
  fail_at(at(Lexeme::Kind::End) ? gap() : place,
          fmt::format("expected {}, found {}", expected, describe(current_)), std::move(help));
}

void Lexer::fail_at(const Place& place, std::string message, std::string help) const {
  reporter_->error(place, std::move(message), std::move(help));
  throw SyntaxError();
}

}  // namespace sevm::grammar
