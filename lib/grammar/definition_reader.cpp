#include "grammar/definition_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "grammar/lexer.h"
#include "support/utf8.h"

namespace sevm::grammar {
namespace {

constexpr uint32_t kTabStop = 8;

}  // namespace

DefinitionReader::DefinitionReader(const Source& source, char comment_mark, Reporter& reporter,
                                   Charge& charge)
    : source_(source),
      text_(source.text),
      comment_mark_(comment_mark),
      reporter_(reporter),
      charge_(charge) {}

std::vector<Definition> DefinitionReader::read() {
  std::vector<Definition> definitions;
  end_lexeme();
  if (at_end()) reporter_.error(place(0, 0), "this file defines no rule", help());
  while (!at_end() && !reporter_.full()) {
    const uint32_t start = at_;
    depth_ = 0;
    try {
      definitions.push_back(definition());
      definitions.back().rule.comments = take_comments(start);
      charge_.add(2 * sizeof(Definition));
    } catch (const SyntaxError&) {
      recover(start);
    }
  }
  return definitions;
}

void DefinitionReader::recover(uint32_t start) {
  while (!at_end() && (at_ == start || !at_definition())) {
    at_ = line_end(at_);
    end_lexeme();
  }
}

/// Those up to the end of the definition at `start`, and those after it that hang from it.
std::vector<Place> DefinitionReader::take_comments(uint32_t start) {
  const uint32_t margin = indentation(start).value_or(0);
  const auto next = std::ranges::find_if(comments_, [&](const Place& comment) {
    return !at_end() && comment.offset >= last_end_ &&
           indentation(comment.offset).value_or(UINT32_MAX) <= margin;
  });
  std::vector<Place> taken(comments_.begin(), next);
  comments_.erase(comments_.begin(), next);
  return taken;
}

uint32_t DefinitionReader::line_end(size_t offset) const {
  return std::min(text_.find_first_of("\r\n", offset), text_.size());
}

std::string_view DefinitionReader::beyond(size_t length) const {
  size_t at = text_.find_first_not_of(kBlanks, at_ + length);
  while (at < text_.size() && text_[at] == comment_mark_) {
    at = text_.find_first_not_of(kBlanks, line_end(at));
  }
  return text_.substr(std::min(at, text_.size()));
}

std::optional<uint32_t> DefinitionReader::indentation(uint32_t offset) const {
  uint32_t start = offset;
  while (start > 0 && (text_[start - 1] == ' ' || text_[start - 1] == '\t')) --start;
  if (start > 0 && kBlanks.find(text_[start - 1]) == std::string_view::npos) return std::nullopt;
  uint32_t width = 0;
  for (; start < offset; ++start) width += text_[start] == '\t' ? kTabStop - width % kTabStop : 1;
  return width;
}

bool DefinitionReader::accept(std::string_view spelling) {
  if (!rest().starts_with(spelling)) return false;
  advance(spelling.size());
  return true;
}

char32_t DefinitionReader::next_character() {
  const Decoded decoded = decode_utf8(text_, at_);
  advance(decoded.length);
  return decoded.character;
}

std::optional<uint32_t> DefinitionReader::number(uint32_t base, size_t most) {
  const std::string_view digits = rest().substr(0, most);
  uint32_t value = UINT32_MAX;  // It is left alone if the number is too large.
  const char* end =
      std::from_chars(digits.data(), digits.data() + digits.size(), value, static_cast<int>(base))
          .ptr;
  if (end == digits.data()) return std::nullopt;
  advance(end - digits.data());
  return value;
}

void DefinitionReader::end_lexeme() {
  last_end_ = at_;
  while (true) {
    at_ = std::min(text_.find_first_not_of(kBlanks, at_), text_.size());
    if (peek() != comment_mark_) return;
    comments_.push_back(place(at_, line_end(at_)));
    charge_.add(sizeof(Place));
    advance(comments_.back().length);
  }
}

bool DefinitionReader::take(std::string_view spelling) {
  if (!accept(spelling)) return false;
  end_lexeme();
  return true;
}

Name DefinitionReader::take_name(size_t length) {
  Name name = {std::string(rest().substr(0, length)), place(at_, at_ + length)};
  std::ranges::replace(name.text, '-', '_');
  advance(length);
  end_lexeme();
  return name;
}

Expr DefinitionReader::finish(Expr expr, uint32_t start) {
  expr.place = place(std::min(start, last_end_), last_end_);
  for (const Expr& operand : expr.operands) expr.height = std::max(expr.height, operand.height + 1);
  check_nesting(expr.height, expr.place, reporter_);
  charge_.add(kBytesPerExpr + expr.name.text.size() + expr.text.size() + expr.byte_text.size());
  return expr;
}

Expr DefinitionReader::around(Expr outer, Expr operand, uint32_t start) {
  outer.operands.push_back(std::move(operand));
  return finish(std::move(outer), start);
}

Expr DefinitionReader::chain(Expr::Kind kind, std::vector<Expr> operands, uint32_t start) {
  if (operands.empty()) return finish({}, start);
  if (operands.size() == 1) return std::move(operands[0]);
  return finish({.kind = kind, .operands = std::move(operands)}, start);
}

void DefinitionReader::descend() { check_nesting(++depth_, place(at_, at_), reporter_); }

void DefinitionReader::fail(std::string_view expected, std::string fix) const {
  if (at_end()) {
    fail_after(fmt::format("expected {}, found the end of the file", expected), std::move(fix));
  }
  const uint32_t length = decode_utf8(text_, at_).length;
  fail_at(place(at_, at_ + length),
          fmt::format("expected {}, found {}", expected, quote(rest().substr(0, length))),
          std::move(fix));
}

void DefinitionReader::fail_at(const Place& place, std::string message, std::string fix) const {
  reporter_.error(place, std::move(message), std::move(fix));
  throw SyntaxError();
}

void DefinitionReader::fail_after(std::string message, std::string fix) const {
  fail_at(place(last_end_, last_end_), std::move(message), std::move(fix));
}

void append(Expr& literal, Character character) {
  literal.kind = Expr::Kind::Literal;
  append_utf8(literal.text, character.value);
  if (character.is_byte()) {
    literal.byte_text += static_cast<char>(character.value);
  } else {
    append_utf8(literal.byte_text, character.value);
  }
}

void add_range(Expr& set, Character first, Character last) {
  set.unicode |= !first.is_byte() || !last.is_byte();
  const char32_t low =
      is_scalar_value(first.value) ? first.value : std::max(first.value, U'\uE000');
  char32_t high = std::min(last.value, kLastCharacter);
  if (!is_scalar_value(high)) high = U'\uD7FF';
  if (low <= high) set.listed.add(low, high);
}

}  // namespace sevm::grammar
