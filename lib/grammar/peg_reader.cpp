#include "grammar/peg_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "grammar/definition_reader.h"
#include "grammar/notation.h"

namespace sevm::grammar {
namespace {

using Kind = Expr::Kind;

constexpr std::string_view kArrow = "\u2190";
constexpr std::string_view kPegEscapes = "abefnrtv'\"[]\\-^";
constexpr std::string_view kPegEscaped = "\a\b\x1B\f\n\r\t\v'\"[]\\-^";

class PegReader final : public DefinitionReader {
 public:
  PegReader(const Source& source, Reporter& reporter, Charge& charge)
      : DefinitionReader(source, '#', reporter, charge) {}

 private:
  Definition definition() override {
    if (name_length() == 0) fail("the name of a rule", help());
    Rule rule = {.name = take_name(name_length())};
    if (!take("<-") && !take(kArrow)) {
      fail("`<-`", peek() == '-' ? "a name has only letters, digits and `_`"
                                 : fmt::format("write `{} <- ...`", rule.name.text));
    }
    rule.body = choice();
    if (!at_end() && !at_definition()) fail("an expression or the next definition", help());
    return {std::move(rule)};
  }

  bool at_definition() const override {
    const size_t length = name_length();
    if (length == 0) return false;
    const std::string_view next = beyond(length);
    return next.starts_with("<-") || next.starts_with(kArrow);
  }

  std::string help() const override {
    if (peek() == '|') return "alternatives are separated by `/`";
    if (peek() == ')') return "it closes nothing: remove it";
    if (peek_in(",;")) return "remove it: blanks alone separate expressions, and definitions";
    if (peek_in("{}")) return "Ford's notation has no actions and no counts: remove the braces";
    if (peek_in("?*+")) return "it follows what it repeats, as in `[0-9]+`";
    if (peek() == '/') return "a comment starts with `#`";
    if (at_end() || peek_in("=:<")) return "a rule is written `Name <- 'text'`";
    return "to match it, put it in straight quotes";
  }

  size_t name_length() const {
    if (is_digit(peek())) return 0;
    size_t length = 0;
    while (is_letter(peek(length)) || is_digit(peek(length)) || peek(length) == '_') ++length;
    return length;
  }

  Expr choice() {
    const uint32_t start = position();
    std::vector<Expr> operands;
    operands.push_back(sequence());
    while (take("/")) operands.push_back(sequence());
    return chain(Kind::OrderedChoice, std::move(operands), start);
  }

  Expr sequence() {
    const uint32_t start = position();
    std::vector<Expr> operands;
    while (peek_in("&!('\"[.") || (name_length() != 0 && !at_definition())) {
      operands.push_back(prefixed());
    }
    return chain(Kind::Sequence, std::move(operands), start);
  }

  Expr prefixed() {
    descend();
    const uint32_t start = position();
    const bool negated = take("!");
    Expr expr = negated || take("&")
                    ? around({.kind = Kind::LookAhead, .negated = negated}, prefixed(), start)
                    : suffixed();
    ascend();
    return expr;
  }

  Expr suffixed() {
    const uint32_t start = position();
    Expr expr = primary();
    while (peek_in("?*+")) {
      const char mark = peek();
      const Kind kind = mark == '?' ? Kind::Optional : mark == '*' ? Kind::Star : Kind::Plus;
      take({&mark, 1});
      expr = around({.kind = kind, .possessive = true}, std::move(expr), start);
    }
    return expr;
  }

  Expr primary() {
    const uint32_t start = position();
    if (take("(")) return group(start);
    if (take(".")) return finish({.kind = Kind::Class, .negated = true}, start);
    if (peek_in("'\"")) return finish(literal(), start);
    if (peek() == '[') return finish(character_class(), start);
    if (at_end() || at_definition()) {
      fail_after("this `&` or `!` has no operand", "add one; `!.` is the end of the input");
    }
    if (name_length() == 0) fail("an expression", help());
    return finish({.kind = Kind::Call, .name = take_name(name_length())}, start);
  }

  Expr group(uint32_t open) {
    Expr expr = choice();
    if (at_end() || at_definition()) {
      fail_at(place(open, open + 1), "this `(` is never closed", "add `)` where the group ends");
    }
    if (!take(")")) fail("an expression or `)`", help());
    return expr;
  }

  /// Takes the `close` of the terminal at `open`. A terminal may hold line breaks, but one that
  /// runs into a definition has lost its end.
  bool closes(uint32_t open, char close) {
    if (at_end() || (name_starts_line() && at_definition())) {
      fail_at(place(open, open + 1),
              fmt::format("this {} is never closed", close == ']' ? "class" : "literal"),
              fmt::format(R"(end it with `{0}`; inside it, write `\{0}`, and `\\` for a backslash)",
                          close));
    }
    return take({&close, 1});
  }

  bool name_starts_line() const {
    return (is_letter(peek()) || peek() == '_') && indentation(position());
  }

  Expr literal() {
    const uint32_t open = position();
    const auto quote = static_cast<char>(next_character());
    Expr expr;
    while (!closes(open, quote)) append(expr, character());
    return expr;
  }

  Expr character_class() {
    const uint32_t open = position();
    advance(1);
    if (peek() == '^' && peek(1) != ']') {
      reporter().warning(place(open + 1, open + 2), "in Ford's notation this `^` is a caret",
                         R"(to negate a class, write `![...] .`; for a caret, write `\^`)");
    }
    std::vector<std::pair<Character, Character>> ranges;
    while (!closes(open, ']')) ranges.push_back(range());
    std::ranges::sort(ranges, {}, [](const auto& each) { return each.first.value; });
    Expr expr = {.kind = Kind::Class};
    for (const auto& [first, last] : ranges) add_range(expr, first, last);
    return expr;
  }

  std::pair<Character, Character> range() {
    const uint32_t start = position();
    const Character first = character();
    if (peek() != '-' || peek(1) == ']') return {first, first};
    advance(1);
    if (at_line_end()) return {first, first};  // The class is left open.
    const Character last = character();
    if (first.value > last.value) {
      reporter().error(so_far(start), "this range is reversed",
                       R"(put the lower end first, or write `\-` for a hyphen)");
    }
    return {first, last};
  }

  Character character() {
    const uint32_t start = position();
    if (!accept("\\") || at_end()) return {next_character()};
    if (const auto octal = number(8, peek() <= '3' ? 3 : 2)) return {*octal, true};
    if (accept("x")) return {hexadecimal(start, 2), true};
    if (accept("u")) return {hexadecimal(start, 4)};
    if (accept("U")) return {hexadecimal(start, 8)};
    const size_t index = kPegEscapes.find(peek());
    next_character();
    if (index != std::string_view::npos) return {static_cast<char32_t>(kPegEscaped[index])};
    reporter().error(so_far(start), fmt::format("unknown escape `{}`", written_at(so_far(start))),
                     R"(remove the backslash, or write `\\` for one)");
    return {};
  }

  char32_t hexadecimal(uint32_t start, uint32_t digits) {
    const char32_t value = number(16, digits).value_or(0);
    if (position() != start + 2 + digits) {
      reporter().error(so_far(start),
                       fmt::format("this escape takes {} hexadecimal digits", digits),
                       "add zeros before them");
    } else if (!is_scalar_value(value)) {
      reporter().error(so_far(start), "this is not a Unicode scalar value",
                       "characters run from 0 to d7ff, and from e000 to 10ffff");
      return 0;
    }
    return value;
  }
};

}  // namespace

void read_peg(const Source& source, Grammar& grammar, Reporter& reporter, Charge& charge) {
  std::unordered_map<std::string, Place> defined;
  for (Definition& definition : PegReader(source, reporter, charge).read()) {
    const Name& name = definition.rule.name;
    if (const auto [first, fresh] = defined.emplace(name.text, name.place); !fresh) {
      reporter.error(name.place, fmt::format("`{}` is defined twice", name.text),
                     "rename one, or join their bodies with `/`");
      reporter.note("the first definition is", first->second);
    }
    grammar.rules.push_back(std::move(definition.rule));
  }
}

}  // namespace sevm::grammar
