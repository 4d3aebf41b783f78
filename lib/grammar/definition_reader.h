// What the readers of ABNF and PEG share. A file in either is a list of definitions with no mark
// at their ends: a name and a sign start the next. That is also where reading resumes after an
// error. Between lexemes the position is always past blanks and comments.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/reporter.h"
#include "grammar/syntax.h"
#include "support/charge.h"

namespace sevm::grammar {

struct Definition {
  Rule rule;
  bool incremental = false;  ///< ABNF's `=/`.
};

class DefinitionReader {
 public:
  /// `source` is well-formed UTF-8, and its comments run from `comment_mark` to the line's end.
  DefinitionReader(const Source& source, char comment_mark, Reporter& reporter, Charge& charge);
  DefinitionReader(const DefinitionReader&) = delete;
  DefinitionReader& operator=(const DefinitionReader&) = delete;
  virtual ~DefinitionReader() = default;

  /// The definitions that have no syntax error. May throw Refused.
  std::vector<Definition> read();

 protected:
  virtual Definition definition() = 0;
  virtual bool at_definition() const = 0;
  /// A likely fix for what stands here and should not.
  virtual std::string help() const = 0;

  static bool is_letter(char byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'; }
  static bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

  uint32_t position() const { return at_; }
  std::string_view rest() const { return text_.substr(at_); }
  bool at_end() const { return at_ == text_.size(); }
  bool at_line_end() const { return at_end() || peek() == '\n' || peek() == '\r'; }
  char peek(size_t ahead = 0) const { return at_ + ahead < text_.size() ? rest()[ahead] : '\0'; }
  bool peek_in(std::string_view bytes) const { return bytes.find(peek()) != bytes.npos; }
  /// What follows the next `length` bytes, and the blanks and comments after them.
  std::string_view beyond(size_t length) const;
  /// The width of the blanks before `offset`, if nothing else stands before it on its line.
  std::optional<uint32_t> indentation(uint32_t offset) const;

  // Within a lexeme.
  void advance(size_t length) { at_ += length; }
  bool accept(std::string_view spelling);
  char32_t next_character();
  /// Up to `most` digits, or nothing if there is none. A value beyond 32 bits stays at their limit.
  std::optional<uint32_t> number(uint32_t base, size_t most = SIZE_MAX);

  /// Skips the blanks and comments after a lexeme.
  void end_lexeme();
  /// A whole lexeme, if it comes next.
  bool take(std::string_view spelling);
  Name take_name(size_t length);

  Place place(uint32_t start, uint32_t end) const { return {&source_, start, end - start}; }
  Place so_far(uint32_t start) const { return place(start, at_); }
  /// Gives a node that began at `start`, and ended with the last lexeme, its place and its height.
  Expr finish(Expr expr, uint32_t start);
  Expr around(Expr outer, Expr operand, uint32_t start);
  /// Empty, or the only operand itself, or a node of them all.
  Expr chain(Expr::Kind kind, std::vector<Expr> operands, uint32_t start);
  /// Count the levels of recursion.
  void descend();
  void ascend() { --depth_; }

  /// Reports that `expected` does not come next, and throws SyntaxError.
  [[noreturn]] void fail(std::string_view expected, std::string fix) const;
  [[noreturn]] void fail_at(const Place& place, std::string message, std::string fix) const;
  /// The same for something that ends too early: the caret is after the last lexeme.
  [[noreturn]] void fail_after(std::string message, std::string fix) const;
  Reporter& reporter() const { return reporter_; }

 private:
  uint32_t line_end(size_t offset) const;
  void recover(uint32_t start);
  std::vector<Place> take_comments(uint32_t start);

  const Source& source_;
  std::string_view text_;
  char comment_mark_;
  Reporter& reporter_;
  Charge& charge_;
  uint32_t at_ = 0;
  uint32_t last_end_ = 0;
  uint32_t depth_ = 0;
  std::vector<Place> comments_;  // Skipped, and not yet given to a rule.
};

/// A character of a terminal. One that is given by its number is a byte under `#![bytes]`.
struct Character {
  char32_t value = 0;
  bool numeric = false;

  bool is_byte() const { return value <= (numeric ? 0xFFU : 0x7FU); }
};

constexpr bool is_scalar_value(char32_t value) {
  return value <= kLastCharacter && (value < 0xD800 || value > 0xDFFF);
}

/// Lengthens a Literal, or makes one of an Empty.
void append(Expr& literal, Character character);
/// Adds to a Class the scalar values in a range.
void add_range(Expr& set, Character first, Character last);

}  // namespace sevm::grammar
