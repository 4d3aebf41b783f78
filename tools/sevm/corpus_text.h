// The words, strings and comments of which a corpus's results and quoted inputs are made.
#pragma once

#include <string>
#include <string_view>

namespace sevm::cli {

/// Thrown by the readers of a corpus's parts. read_corpus() returns it as a diagnostic.
struct Malformed {
  size_t offset;
  std::string message;
  std::string help;
};

/// Reads `text` from `offset` to its end. Each piece is taken with the white space after it.
class CorpusText {
 public:
  CorpusText(std::string_view text, size_t offset);

  size_t offset() const { return offset_; }
  /// Where the last piece ended, before its white space.
  size_t last_end() const { return last_end_; }
  bool at_end() const { return offset_ == text_.size(); }
  bool sees(char mark) const { return !at_end() && text_[offset_] == mark; }

  bool take(char mark);
  bool take(std::string_view word);
  /// Empty if there is none.
  std::string_view take_word();
  /// The bytes for which the string here stands. It reads what quote() and JSON write.
  std::string take_string();
  void skip_comments();

  [[noreturn]] void expected(std::string_view what, std::string help = {}) const;

 private:
  std::string_view word() const;
  void advance_to(size_t end);
  void read_escape(std::string& bytes);
  char32_t read_character(size_t escape);
  char32_t read_hex(size_t digits, size_t escape);

  std::string_view text_;
  size_t offset_ = 0;
  size_t last_end_ = 0;
};

}  // namespace sevm::cli
