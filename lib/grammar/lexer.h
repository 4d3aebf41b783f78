// The lexemes of a .sevm file, read on demand.
//
// No name is reserved and each punctuation mark is a lexeme of its own, because only the reader
// knows whether `!=` compares, or negates a back-reference. It asks for the spelling that it wants.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "grammar/reporter.h"
#include "grammar/syntax.h"

namespace sevm::grammar {

struct Lexeme {
  enum class Kind : uint8_t {
    End,
    Name,
    Number,
    String,  ///< With its quotes, and its `i` or `r`.
    Mark,
    // What follows is never valid. It is explained when the reader stumbles on it.
    OpenString,
    OpenComment,
    SingleQuoted,
    Stray,
  };

  Kind kind = Kind::End;
  std::string_view text;
  Place place;
};

/// Thrown once an error is reported that leaves the reader lost; it resumes at the next item.
struct SyntaxError {};

class Lexer {
 public:
  Lexer(const Source& source, Reporter& reporter);

  Reporter& reporter() const { return *reporter_; }
  const Lexeme& current() const { return current_; }
  /// The lexeme after the current one.
  Lexeme peek() const { return scan(current_.place.offset + current_.place.length); }
  Lexeme take();

  bool at(Lexeme::Kind kind) const { return current_.kind == kind; }
  /// Whether this name comes next, or these marks with nothing between them.
  bool at(std::string_view spelling) const;
  bool accept(std::string_view spelling);
  void expect(std::string_view spelling, std::string help = {});
  Name expect_name(std::string_view what);
  int64_t expect_number(std::string_view what);
  /// A number from 0 to kMaxPrecedence.
  uint32_t expect_precedence();

  /// Whether the next lexemes can only be the start of an item.
  bool at_item() const;
  /// Whether nothing stands between the last lexeme and the current one.
  bool adjacent() const { return last_end_ == current_.place.offset; }
  /// From the start of `first` to the end of the last lexeme.
  Place since(const Place& first) const;
  /// Just after the last lexeme.
  Place gap() const { return {current_.place.source, last_end_, 0}; }

  /// Reports that `expected` does not come next, and throws SyntaxError.
  [[noreturn]] void fail(std::string_view expected, std::string help = {}) const;
  [[noreturn]] void fail_at(const Place& place, std::string message, std::string help = {}) const;

 private:
  Lexeme scan(size_t offset) const;

  const Source* source_;
  Reporter* reporter_;
  Lexeme current_;
  uint32_t last_end_ = 0;
};

}  // namespace sevm::grammar
