#include "grammar/abnf_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "grammar/limits.h"
#include "grammar/notation.h"

namespace sevm::grammar {
namespace {

using Kind = Expr::Kind;

constexpr std::string_view kIndent =
    "a line that continues a rule is indented beyond the rule's name";

/// `low*high`
struct Repeat {
  uint32_t low = 1;
  std::optional<uint32_t> high = 1;
};

/// The plainest operator that repeats so.
Expr operator_for(const Repeat& repeat, const Place& place) {
  if (!repeat.high && repeat.low <= 1) return {.kind = repeat.low == 0 ? Kind::Star : Kind::Plus};
  if (repeat.low == 0 && repeat.high == 1) return {.kind = Kind::Optional};
  Expr expr = {.kind = Kind::Counted, .unbounded = !repeat.high};
  expr.terms.push_back({.place = place, .constant = repeat.low});
  if (repeat.high > repeat.low) expr.terms.push_back({.place = place, .constant = *repeat.high});
  return expr;
}

class AbnfReader final : public DefinitionReader {
 public:
  AbnfReader(const Source& source, Reporter& reporter, Charge& charge)
      : DefinitionReader(source, ';', reporter, charge) {}

 private:
  Definition definition() override {
    const bool first = margin_ == UINT32_MAX;
    if (!at_definition()) explain_line(first);
    margin_ = std::min(margin_, indentation(position()).value_or(margin_));
    Definition definition = {{.name = take_name(name_length())}};
    definition.incremental = take("=/");
    if (!definition.incremental) take("=");
    never_matched_ = false;
    definition.rule.body = alternation();
    if (!at_rule_end()) fail("an element or `/`", help());
    return definition;
  }

  /// Fails on a line that neither starts a definition nor continues one.
  [[noreturn]] void explain_line(bool first) {
    if (name_length() == 0) {
      const bool continues = !first && (at_element() || peek_in("/)]"));
      fail("the name of a rule", continues ? std::string(kIndent) : help());
    }
    const Name name = take_name(name_length());
    const std::string_view written = written_at(name.place);
    fail_after(fmt::format("expected `=` after `{}`", written),
               first || peek_in(":<") ? fmt::format("write `{} = ...`", written)
                                      : fmt::format("{}; a comment starts with `;`", kIndent));
  }

  bool at_definition() const override {
    const size_t length = name_length();
    return length != 0 && beyond(length).starts_with('=') && indentation(position());
  }

  bool at_rule_end() const {
    const std::optional<uint32_t> width = indentation(position());
    return at_end() || (width && (*width <= margin_ || at_definition()));
  }

  std::string help() const override {
    if (at_end()) return R"(a rule is written `name = "text"`)";
    if (peek() == '|') return "alternatives are separated by `/`";
    if (peek() == '\'') return "a string takes double quotes";
    if (peek() == '#') return R"(a comment starts with `;`; for a list `1#a`, write `a *("," a)`)";
    if (peek() == '=') return "each definition starts on a line of its own, with its name";
    if (peek_in(")]")) return "remove it, or match it to the bracket that it closes";
    if (peek_in("+?{")) return "a repetition comes first, as in `1*a`, `2*4a` or `[a]`";
    if (peek_in("/,")) return R"(remove it, or write `""` to match the empty text)";
    if (peek_in("-.")) return "ranges and dotted sequences are numeric, as in `%x30-39`";
    return "to match it, put it in straight double quotes";
  }

  size_t name_length() const {
    if (!is_letter(peek())) return 0;
    const auto in_name = [](char c) { return is_letter(c) || is_digit(c) || c == '-' || c == '_'; };
    size_t length = 1;
    while (in_name(peek(length))) ++length;
    return length;
  }

  bool at_element() const { return is_letter(peek()) || is_digit(peek()) || peek_in("*([\"%<"); }

  Expr alternation() {
    const uint32_t start = position();
    std::vector<Expr> operands;
    operands.push_back(concatenation());
    while (!at_rule_end() && take("/")) operands.push_back(concatenation());
    return chain(Kind::Choice, std::move(operands), start);
  }

  Expr concatenation() {
    const uint32_t start = position();
    std::vector<Expr> operands;
    operands.push_back(repetition());
    while (at_element() && !at_rule_end()) operands.push_back(repetition());
    return chain(Kind::Sequence, std::move(operands), start);
  }

  Expr repetition() {
    require_more();
    const uint32_t start = position();
    const Repeat times = repeat();
    const bool outer = std::exchange(never_matched_, never_matched_ || times.high == 0);
    descend();
    Expr expr = element();
    ascend();
    never_matched_ = outer;
    if (expr.kind == Kind::Empty || (times.low == 1 && times.high == 1)) return expr;
    return around(operator_for(times, place(start, start + 1)), std::move(expr), start);
  }

  Repeat repeat() {
    const uint32_t start = position();
    const std::optional<uint32_t> low = number(10);
    const Repeat times = accept("*") ? Repeat{low.value_or(0), number(10)}
                                     : Repeat{low.value_or(1), low.value_or(1)};
    if (std::max(times.low, times.high.value_or(0)) > kMaxRepetition) {
      reporter().refuse(
          so_far(start),
          fmt::format("this repetition count is above the limit of {}", kMaxRepetition),
          "leave the upper bound out, as in `1*a`");
    }
    if (times.high && *times.high < times.low) {
      reporter().error(so_far(start), "the lower bound is above the upper bound",
                       fmt::format("write `{}*{}`", *times.high, times.low));
    }
    if (position() != start) end_lexeme();
    require_more();
    return times;
  }

  void require_more() const {
    if (!at_rule_end()) return;
    fail_after("the rule ends where an element should follow",
               at_end() || at_definition() ? R"(add one, or write `""` to match the empty text)"
                                           : std::string(kIndent));
  }

  Expr element() {
    const uint32_t start = position();
    if (take("(")) return group(start, ")");
    if (take("[")) return around({.kind = Kind::Optional}, group(start, "]"), start);
    if (name_length() != 0) {
      return finish({.kind = Kind::Call, .name = take_name(name_length())}, start);
    }
    if (!peek_in("\"%<")) fail("an element", help());
    Expr expr = peek() == '"' ? string(true) : peek() == '%' ? value() : prose();
    end_lexeme();
    return finish(std::move(expr), start);
  }

  Expr group(uint32_t open, std::string_view close) {
    Expr expr = alternation();
    if (at_rule_end()) {
      const Place bracket = place(open, open + 1);
      fail_at(bracket, fmt::format("this `{}` is never closed", written_at(bracket)),
              at_end() || at_definition() ? fmt::format("add `{}` where the group ends", close)
                                          : std::string(kIndent));
    }
    if (!take(close)) fail(fmt::format("an element, `/` or `{}`", close), help());
    return expr;
  }

  Expr string(bool ignore_case) {
    const uint32_t start = position();
    if (!accept("\"")) fail("a string", R"(write it as in `%s"text"`)");
    Expr expr;
    while (!accept("\"")) {
      if (at_line_end()) {
        fail_at(so_far(start), "this string is not closed on its line",
                R"(end it with `"`; a string has no escapes, and a quote is `DQUOTE`)");
      }
      append(expr, {next_character()});
    }
    expr.ignore_case = ignore_case && std::ranges::any_of(expr.text, is_letter);
    return expr;
  }

  /// Stands for nothing. That is right only under a repetition of zero, RFC 3986's empty path.
  Expr prose() {
    const uint32_t start = position();
    while (!accept(">")) {
      if (at_line_end()) {
        fail_at(so_far(start), "this prose value is not closed on its line",
                "a prose value cannot be run: replace it with ABNF");
      }
      next_character();
    }
    if (!never_matched_) {
      reporter().error(so_far(start), "a prose value cannot be run",
                       "replace it with ABNF that matches what it describes");
    }
    return {};
  }

  /// What starts with `%`.
  Expr value() {
    const uint32_t start = position();
    advance(1);
    if (!peek_in("bdxsiBDXSI")) {
      fail("`b`, `d`, `x`, `s` or `i`", R"(write it as in `%x41` or `%s"A"`)");
    }
    const auto letter = static_cast<char>(next_character() | 0x20);
    if (letter == 's' || letter == 'i') return string(letter == 'i');
    const uint32_t base = letter == 'b' ? 2 : letter == 'd' ? 10 : 16;
    const Character first = code_point(base);
    Expr expr = accept("-") ? range(first, code_point(base), start) : dotted(first, base, start);
    if (peek_in("-.")) {
      fail("the end of the value", "a value is one range, or one dotted sequence: split it");
    }
    if (expr.kind == Kind::Class && expr.listed.empty()) {
      reporter().warning(so_far(start), "this never matches, as it is no Unicode scalar value",
                         "characters run from 0 to d7ff, and from e000 to 10ffff");
    }
    return expr;
  }

  Character code_point(uint32_t base) {
    const std::optional<uint32_t> value = number(base);
    if (!value || is_letter(peek()) || is_digit(peek())) {
      const std::string_view kind = base == 2 ? "binary" : base == 10 ? "decimal" : "hexadecimal";
      fail(fmt::format("a {} digit", kind), "values are written `%b1010`, `%d13.10` or `%x30-39`");
    }
    return {*value, true};
  }

  Expr range(Character first, Character last, uint32_t start) {
    if (first.value > last.value) {
      fail_at(so_far(start), "this range is reversed", "put the lower end first");
    }
    check_code_point(first, start);
    Expr expr = {.kind = Kind::Class};
    add_range(expr, first, last);
    return expr;
  }

  Expr dotted(Character first, uint32_t base, uint32_t start) {
    Expr expr;
    bool matches = true;
    for (Character each = first;; each = code_point(base)) {
      check_code_point(each, start);
      matches &= is_scalar_value(each.value);
      if (matches) append(expr, each);
      if (!accept(".")) return matches ? std::move(expr) : Expr{.kind = Kind::Class};
    }
  }

  void check_code_point(Character character, uint32_t start) const {
    if (character.value <= kLastCharacter) return;
    fail_at(so_far(start), "this value is beyond the last code point, %x10FFFF",
            "a value is one character; join several with dots, as in `%x0D.0A`");
  }

  uint32_t margin_ = UINT32_MAX;  // The least indentation of a definition so far.
  bool never_matched_ = false;    // Within a repetition of at most zero.
};

}  // namespace

std::vector<Definition> read_abnf(const Source& source, Reporter& reporter, Charge& charge) {
  return AbnfReader(source, reporter, charge).read();
}

}  // namespace sevm::grammar
