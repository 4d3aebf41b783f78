// The words, numbers and quoted texts of a `.mir` file. The format has one thing to a line, so
// blanks and comments are passed over after each word, but a line's end only on request.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "grammar/reporter.h"
#include "support/budget.h"

namespace sevm::mir {

/// Reading ends at its first fault: the cursor reports that, and throws grammar::Refused.
class TextCursor {
 public:
  /// Stands at the first line that says anything.
  TextCursor(const Source& source, grammar::Reporter& reporter, Budget& budget);

  bool at_end() const { return rest_.empty(); }
  bool at_line_end() const { return at_end() || at("\n") || at("\r"); }
  bool at(std::string_view mark) const { return rest_.starts_with(mark); }
  bool take(std::string_view mark);
  void expect(std::string_view mark);
  /// Goes on to the next line that says anything, if this one has ended.
  void skip_empty_lines();
  /// The same, but it must have.
  void end_line();

  /// The name or number that stands here; empty if none does.
  std::string_view word() const;
  bool take_word(std::string_view expected);
  /// `what` is the thing that was wanted, for the error.
  Place name(std::string_view what);
  /// A name or a number after `%`.
  Place value_name();
  int64_t integer(std::string_view what, int64_t least = INT64_MIN, int64_t most = INT64_MAX);
  /// The bytes between two `mark`s.
  std::string quoted(char mark);
  /// The end of a range: a byte, or any code point.
  char32_t character(bool bytes);

  Place here() const;
  /// From `start` to the end of the last thing read.
  Place since(const Place& start) const;
  [[noreturn]] void fail(const Place& place, std::string message, std::string help = {}) const;
  [[noreturn]] void unexpected(std::string_view wanted, std::string help = {}) const;

 private:
  uint32_t offset() const { return static_cast<uint32_t>(source_.text.size() - rest_.size()); }
  /// Passes `length` bytes, and the blanks and comments after them.
  void advance(size_t length);
  void unescape(std::string& text);

  const Source& source_;
  grammar::Reporter& reporter_;
  Budget& budget_;
  std::string_view rest_;
  uint32_t read_to_ = 0;
};

}  // namespace sevm::mir
