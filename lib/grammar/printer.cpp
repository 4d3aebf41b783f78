#include "grammar/printer.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <span>
#include <utility>

#include "grammar/imported_rules.h"
#include "grammar/notation.h"
#include "support/charge.h"
#include "support/utf8.h"

namespace sevm::grammar {
namespace {

using Kind = Expr::Kind;

constexpr size_t kLineWidth = 100;
constexpr size_t kDeepestIndent = 48;
/// Alternatives up to this long share lines when their choice is broken.
constexpr size_t kShortAlternative = 16;

/// From the loosest to the tightest.
enum class Binding : uint8_t { Choice, Sequence, Prefix, Postfix, Primary };

Binding binding_of(const Expr& expr) {
  if (expr.kind == Kind::Choice || expr.kind == Kind::OrderedChoice) return Binding::Choice;
  if (expr.kind == Kind::Sequence) return Binding::Sequence;
  if (expr.kind == Kind::LookAhead) return Binding::Prefix;
  return expr.operands.empty() ? Binding::Primary : Binding::Postfix;
}

/// The chains are associative. Two postfix marks in a row could read as a possessive one.
bool needs_parentheses(const Expr& operand, const Expr& parent) {
  if (binding_of(parent) == Binding::Postfix) return binding_of(operand) != Binding::Primary;
  return binding_of(operand) < binding_of(parent);
}

std::string_view prefix_of(const Expr& expr) {
  if (expr.kind != Kind::LookAhead) return "";
  return expr.negated ? "!" : "&";
}

std::string_view separator_of(const Expr& expr) {
  return expr.kind == Kind::Sequence ? ", " : expr.kind == Kind::Choice ? " | " : " / ";
}

std::string postfix_of(const Expr& expr) {
  if (binding_of(expr) != Binding::Postfix) return "";
  if (expr.kind != Kind::Counted) {
    const char* mark = expr.kind == Kind::Optional ? "?" : expr.kind == Kind::Star ? "*" : "+";
    return std::string(mark) + (expr.possessive ? "+" : "");
  }
  const int64_t low = expr.terms[0].constant;
  if (expr.terms.size() == 2) return fmt::format("{{{},{}}}", low, expr.terms[1].constant);
  return fmt::format("{{{}{}}}", low, expr.unbounded ? "," : "");
}

std::u32string characters_of(std::string_view text) {
  std::u32string characters;
  for (size_t at = 0; at < text.size();) {
    const Decoded decoded = decode_utf8(text, at);
    characters += decoded.character;
    at += std::max(decoded.length, 1U);
  }
  return characters;
}

/// Spells the characters of one terminal. One beyond ASCII stands for itself if it did before.
class Speller {
 public:
  explicit Speller(const Expr& terminal) {
    for (const char32_t character : characters_of(written_at(terminal.place))) {
      if (character > 0x9F) written_.insert(character);
    }
  }

  /// Those in `special` take a backslash.
  void add(std::string& text, char32_t character, std::u32string_view special = U"") const {
    constexpr std::u32string_view kEscaped = U"\n\r\t\f\v\\\"";
    const auto value = static_cast<uint32_t>(character);
    if (const size_t index = kEscaped.find(character); index != std::u32string_view::npos) {
      text += {'\\', std::string_view("nrtfv\\\"")[index]};
    } else if ((value >= ' ' && value <= '~') || written_.contains(character)) {
      if (special.find(character) != std::u32string_view::npos) text += '\\';
      append_utf8(text, character);
    } else {
      text += value <= 0xFF ? fmt::format("\\x{:02X}", value) : fmt::format("\\u{{{:X}}}", value);
    }
  }

 private:
  std::set<char32_t> written_;
};

std::string literal_text(const Expr& literal) {
  const Speller speller(literal);
  std::string text = literal.ignore_case ? "i\"" : "\"";
  for (const char32_t character : characters_of(literal.text)) speller.add(text, character);
  return text + '"';
}

std::string class_text(const Expr& set) {
  if (set.negated) return ".";
  const Speller speller(set);
  std::string text = "r\"";
  for (const auto [first, last] : set.listed.ranges()) {
    speller.add(text, first, text.size() == 2 ? U"-^" : U"-");
    if (last > first + 1) text += '-';
    if (last > first) speller.add(text, last, U"-");
  }
  return text + '"';
}

/// Adds `expr` on one line, but may stop once `text` is longer than `limit`.
void add_flat(std::string& text, const Expr& expr, bool parenthesised, size_t limit) {
  if (parenthesised) text += '(';
  if (expr.kind == Kind::Empty) text += "()";
  if (expr.kind == Kind::Literal) text += literal_text(expr);
  if (expr.kind == Kind::Class) text += class_text(expr);
  if (expr.kind == Kind::Call) text += expr.name.text;
  text += prefix_of(expr);
  for (const Expr& operand : expr.operands) {
    if (text.size() > limit) return;
    if (&operand != expr.operands.data()) text += separator_of(expr);
    add_flat(text, operand, needs_parentheses(operand, expr), limit);
  }
  text += postfix_of(expr);
  if (parenthesised) text += ')';
}

/// Exact up to kLineWidth.
size_t width_of(const Expr& expr, bool parenthesised) {
  std::string text;
  add_flat(text, expr, parenthesised, kLineWidth);
  return text.size();
}

/// Where the last terminal or call in `expr` starts.
uint32_t last_offset(const Expr& expr) {
  return expr.operands.empty() ? expr.place.offset : last_offset(expr.operands.back());
}

bool follows_blank_line(const Place& place) {
  const std::string_view before = std::string_view(place.source->text).substr(0, place.offset);
  const std::string_view blanks = before.substr(before.find_last_not_of(" \t\r\n\f\v") + 1);
  return std::max(std::ranges::count(blanks, '\n'), std::ranges::count(blanks, '\r')) > 1;
}

class Printer {
 public:
  explicit Printer(Budget& budget) : charge_(budget) {}

  void add(const Rule& rule) {
    comments_ = rule.comments;
    while (comment_before(rule.name.place.offset)) {
      keep_blank_line(comments_[0]);
      add_comment();
      new_line(0);
    }
    keep_blank_line(rule.name.place);
    text_ += fmt::format("rule {} = ", rule.name.text);
    add(rule.body, false, 1);
    text_ += ';';
    add_comments_before(UINT32_MAX);
    new_line(0);
  }

  void add_heading(std::string_view heading) {
    text_ += fmt::format("\n// {}", heading);
    new_line(0);
  }

  std::string take() { return std::move(text_); }

 private:
  size_t column() const { return text_.size() - line_start_; }
  bool fits(size_t width) const { return column() + width <= kLineWidth; }
  bool comment_before(uint32_t offset) const {
    return !comments_.empty() && comments_[0].offset < offset;
  }

  void new_line(size_t indent) {
    text_ += '\n';
    charge_.add(2 * column());
    line_start_ = text_.size();
    text_.append(indent, ' ');
  }

  void keep_blank_line(const Place& place) {
    if (!text_.empty() && follows_blank_line(place)) new_line(0);
  }

  void add_comment() {
    std::string comment(written_at(comments_[0]).substr(1));
    std::ranges::replace_if(
        comment, [](uint8_t byte) { return (byte < ' ' && byte != '\t') || byte == 0x7F; }, ' ');
    comment.erase(comment.find_last_not_of(" \t") + 1);
    text_ += "//" + comment;
    comments_ = comments_.subspan(1);
  }

  /// At the end of the line, one under another.
  void add_comments_before(uint32_t offset) {
    if (!comment_before(offset)) return;
    size_t indent = column() + 2;
    if (indent <= kDeepestIndent || fits(comments_[0].length + 3)) {
      text_ += "  ";
    } else {
      new_line(indent = 4);
    }
    add_comment();
    while (comment_before(offset)) {
      new_line(indent);
      add_comment();
    }
  }

  /// `after` characters will follow on the same line.
  void add(const Expr& expr, bool parenthesised, size_t after) {
    if (expr.operands.empty() ||
        (fits(width_of(expr, parenthesised) + after) && !comment_before(last_offset(expr)))) {
      return add_flat(text_, expr, parenthesised, SIZE_MAX);
    }
    const bool spaced = binding_of(expr) == Binding::Choice;  // So that `|` stands under `(`.
    const std::string_view close = !parenthesised ? "" : spaced ? " )" : ")";
    if (parenthesised) text_ += spaced ? "( " : "(";
    if (expr.operands.size() > 1) {
      add_chain(expr, after + close.size());
    } else {
      const Expr& operand = expr.operands[0];
      text_ += prefix_of(expr);
      add(operand, needs_parentheses(operand, expr),
          after + close.size() + postfix_of(expr).size());
      text_ += postfix_of(expr);
    }
    text_ += close;
  }

  void add_chain(const Expr& chain, size_t after) {
    const size_t indent = std::min(column(), kDeepestIndent);
    const bool sequence = chain.kind == Kind::Sequence;
    const bool filled = sequence || std::ranges::all_of(chain.operands, [](const Expr& operand) {
                          return width_of(operand, false) <= kShortAlternative;
                        });
    const std::string_view separator = separator_of(chain);
    for (const Expr& operand : chain.operands) {
      const bool parenthesised = needs_parentheses(operand, chain);
      const size_t follows = &operand == &chain.operands.back() ? after : 1;
      if (&operand == chain.operands.data()) {
        // Nothing stands before the first.
      } else if (filled && !comment_before(last_offset(operand)) &&
                 fits(separator.size() + width_of(operand, parenthesised) + follows)) {
        text_ += separator;
      } else {
        if (sequence) text_ += ',';
        add_comments_before(operand.place.offset);
        new_line(sequence ? indent : indent - 2);
        if (!sequence) text_ += separator.substr(1);
      }
      add(operand, parenthesised, follows);
    }
  }

  Charge charge_;
  std::string text_;
  size_t line_start_ = 0;
  std::span<const Place> comments_;  // Of the rule being printed, and still to come.
};

void rename_main(Grammar& grammar, Diagnostics& diagnostics) {
  const auto main = std::ranges::find_if(
      grammar.rules, [&](const Rule& rule) { return rule.name.text == "main"; });
  if (main == grammar.rules.begin() || main == grammar.rules.end()) return;
  std::string name = "main_";
  std::set<std::string_view> names;
  for (const Rule& rule : grammar.rules) names.insert(rule.name.text);
  while (names.contains(name)) name += '_';
  diagnostics.push_back(warning_at(
      main->name.place,
      fmt::format("`main` is renamed `{}`, because a .sevm grammar would start with it", name),
      "rename it in this file to choose the name that trees show"));
  main->name.text = name;
  for (Rule& rule : grammar.rules) {
    for_each_call(rule.body, [&](Name& call) {
      if (call.text == "main") call.text = name;
    });
  }
}

}  // namespace

std::string as_sevm(const Expr& expr) {
  std::string text;
  add_flat(text, expr, false, SIZE_MAX);
  return text;
}

std::string as_sevm(Grammar grammar, Diagnostics& diagnostics, Budget& budget) {
  rename_main(grammar, diagnostics);
  Printer printer(budget);
  const Source* source = grammar.sources[0].get();
  for (const Rule& rule : grammar.rules) {
    if (std::exchange(source, rule.name.place.source) != rule.name.place.source) {
      printer.add_heading("The core rules of RFC 5234.");
    }
    printer.add(rule);
  }
  return printer.take();
}

}  // namespace sevm::grammar
