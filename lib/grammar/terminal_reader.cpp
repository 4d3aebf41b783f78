#include "grammar/terminal_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "support/utf8.h"

namespace sevm::grammar {
namespace {

constexpr std::string_view kEscapeLetters = "nrtfv0\\\"-^";
constexpr std::string_view kEscapedBytes("\n\r\t\f\v\0\\\"-^", 10);

std::optional<char32_t> from_hex(std::string_view digits) {
  uint32_t value = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, value, 16);
  if (error != std::errc() || stop != end) return std::nullopt;
  return value;
}

std::string help_for_escape(std::string_view letter) {
  if (letter == "d") return R"(for a digit, write `r"0-9"`)";
  if (letter == "s") return R"(for a blank, write `r" \t\r\n"`)";
  if (letter == "w") return R"(for a word character, write `r"a-zA-Z0-9_"`)";
  if (letter == "p") return R"(a property stands in a class, as in `r"\p{L}"`)";
  if (letter == "P") return R"(negate the class, as in `r"^\p{L}"`)";
  return fmt::format(R"(write `{}` without the backslash, or `\\` for a backslash)", letter);
}

class TerminalReader {
 public:
  TerminalReader(const Lexeme& string, Reporter& reporter, Charge& charge)
      : text_(string.text.substr(0, string.text.size() - 1)),
        at_(text_.find('"') + 1),
        reporter_(reporter),
        charge_(charge),
        expr_{.place = string.place} {}

  Expr literal() {
    while (at_ < text_.size()) {
      const std::optional<Character> character = read_character();
      if (!character) continue;
      append_utf8(expr_.text, character->value);
      if (character->is_byte) {
        expr_.byte_text += static_cast<char>(character->value);
      } else {
        append_utf8(expr_.byte_text, character->value);
      }
    }
    expr_.kind = expr_.text.empty() ? Expr::Kind::Empty : Expr::Kind::Literal;
    expr_.ignore_case = text_[0] == 'i';
    return std::move(expr_);
  }

  Expr character_class() {
    expr_.kind = Expr::Kind::Class;
    expr_.negated = accept("^");
    if (at_ == text_.size()) {
      reporter_.warning(expr_.place, "this class lists no character",
                        expr_.negated ? R"(write `.` for any character, or `"^"` for a caret)"
                                      : "it never matches; write `()` to match the empty text");
    }
    for (const size_t first = at_; at_ < text_.size();) {
      if (at_ != first && at_range_dash()) {
        accept("-");
        error(at_ - 1, "this `-` is not part of a range", R"(write `\-`, or put it first or last)");
      } else if (accept("\\p")) {
        read_property();
      } else {
        read_range();
      }
    }
    std::ranges::sort(ranges_);
    for (const auto [first, last] : ranges_) expr_.listed.add(first, last);
    return std::move(expr_);
  }

 private:
  struct Character {
    char32_t value;
    bool is_byte = false;  ///< Written `\xHH`.
  };

  bool accept(std::string_view spelling) {
    if (!text_.substr(at_).starts_with(spelling)) return false;
    at_ += spelling.size();
    return true;
  }

  bool at_range_dash() const { return at_ + 1 < text_.size() && text_[at_] == '-'; }

  /// Reports what was read since `start`.
  std::nullopt_t error(size_t start, std::string message, std::string help) {
    const Place place = {expr_.place.source, static_cast<uint32_t>(expr_.place.offset + start),
                         static_cast<uint32_t>(at_ - start)};
    reporter_.error(place, std::move(message), std::move(help));
    return std::nullopt;
  }

  std::optional<std::string_view> read_braced() {
    if (!accept("{")) return std::nullopt;
    const size_t start = at_;
    at_ = std::min(text_.find_first_of("}\\", at_), text_.size());
    if (!accept("}")) return std::nullopt;
    return text_.substr(start, at_ - 1 - start);
  }

  char32_t read_plain() {
    const Decoded decoded = decode_utf8(text_, at_);
    at_ += std::max(decoded.length, 1U);
    return decoded.character;
  }

  std::optional<Character> read_character() {
    const size_t start = at_;
    if (accept("\\x")) return read_byte(start);
    if (accept("\\u")) return read_code_point(start);
    if (!accept("\\")) return Character{read_plain()};
    read_plain();
    const std::string_view letter = text_.substr(start + 1, at_ - start - 1);
    if (const size_t index = kEscapeLetters.find(letter); index != std::string_view::npos) {
      return Character{static_cast<char32_t>(kEscapedBytes[index])};
    }
    return error(start, fmt::format("unknown escape `\\{}`", letter), help_for_escape(letter));
  }

  std::optional<Character> read_byte(size_t start) {
    const std::string_view digits = text_.substr(at_, 2);
    const std::optional<char32_t> value = from_hex(digits);
    if (digits.size() != 2 || !value) {
      return error(start, R"(`\x` takes two hexadecimal digits)", R"(as in `\x0a`)");
    }
    at_ += 2;
    return Character{*value, true};
  }

  std::optional<Character> read_code_point(size_t start) {
    const std::optional<char32_t> value = from_hex(read_braced().value_or(""));
    if (!value) {
      return error(start, R"(`\u` takes hexadecimal digits in braces)", R"(as in `\u{20ac}`)");
    }
    if (*value > kLastCharacter || (*value >= 0xD800 && *value <= 0xDFFF)) {
      return error(start, "this is not a Unicode scalar value",
                   "characters run from 0 to d7ff, and from e000 to 10ffff");
    }
    return Character{*value};
  }

  void read_range() {
    const size_t start = at_;
    const std::optional<Character> first = read_character();
    const size_t dash = at_;
    std::optional<Character> last = first;
    if (at_range_dash() && accept("-")) last = read_character();
    if (!first || !last) return;
    if (first->value > last->value) {
      error(start, "this range is reversed",
            fmt::format(R"(write `{}-{}`, or `\-` for a hyphen)",
                        text_.substr(dash + 1, at_ - dash - 1), text_.substr(start, dash - start)));
      return;
    }
    for (const Character& end : {*first, *last}) expr_.unicode |= end.value > 0x7F && !end.is_byte;
    ranges_.push_back({first->value, last->value});
  }

  void read_property() {
    const size_t start = at_ - 2;
    const std::optional<std::string_view> name = read_braced();
    if (!name) {
      error(start, R"(`\p` takes a name in braces)", R"(as in `\p{L}`)");
      return;
    }
    const std::optional<CharSet> set = CharSet::from_property(*name);
    if (!set) {
      error(start, fmt::format("unknown Unicode property `{}`", *name),
            "name a general category, a script or a binary property: `L`, `Greek`, `XID_Start`");
      return;
    }
    charge_.add(2 * set->ranges().size() * sizeof(CharSet::Range));
    expr_.unicode = true;
    expr_.listed.add(*set);
  }

  std::string_view text_;  // Without the closing quote.
  size_t at_;
  Reporter& reporter_;
  Charge& charge_;
  Expr expr_;
  std::vector<CharSet::Range> ranges_;
};

}  // namespace

Expr read_terminal(const Lexeme& string, Reporter& reporter, Charge& charge) {
  charge.add(2 * string.text.size());
  TerminalReader reader(string, reporter, charge);
  return string.text[0] == 'r' ? reader.character_class() : reader.literal();
}

}  // namespace sevm::grammar
