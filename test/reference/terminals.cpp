// Everything that looks at the input: terminals, layout, longest match, lookbehind and columns.
#include <algorithm>

#include "reference/recognizer.h"
#include "reference/rules.h"
#include "support/utf8.h"

namespace sevm::reference {
namespace {

char lower_case(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

}  // namespace

size_t Recognizer::skip_layout(size_t position) {
  for (;;) {
    size_t end = position;
    for (const Expr& layout : grammar_.layouts) {
      end = std::max(end, longest(layout, {.lexical = true}, position).value_or(position));
    }
    if (end == position) return position;
    position = end;
  }
}

size_t Recognizer::next_terminal(const Thread& thread) {
  return thread.scope->lexical ? thread.position : skip_layout(thread.position);
}

void Recognizer::terminal(const Expr& expr, Step& step) {
  const Scope& scope = *step.rest.scope;
  const size_t start = next_terminal(step.rest);
  const auto end = end_of(expr, scope, start);
  const bool competes =
      grammar_.longest_match && !scope.lexical && expr.kind == Expr::Kind::Literal;
  if (!end || (competes && outmatched(start, *end, false, scope.version))) {
    step.furthest = start;
    return;
  }
  step.then().position = *end;
}

void Recognizer::token(const Scope& callee, Step& step) {
  const size_t start = next_terminal(step.rest);
  const auto end = longest(callee.rule->body, callee, start);
  const bool competes =
      std::ranges::count(grammar_.competitors, callee.rule->name.text, &grammar::Name::text) > 0;
  if (!end || (competes && outmatched(start, *end, true, callee.version))) {
    step.furthest = std::max(step.furthest, std::optional(start));
    return;
  }
  step.then({}, Child{Child::Kind::Node, step.rest.position, *end, intern(callee)}).position = *end;
}

/// Where a literal, a class or a back-reference ends, if it matches at `start`.
std::optional<size_t> Recognizer::end_of(const Expr& terminal, const Scope& scope,
                                         size_t start) const {
  if (terminal.kind == Expr::Kind::Class) {
    if (start == input_.size()) return std::nullopt;
    const Decoded next = grammar_.bytes ? Decoded{static_cast<uint8_t>(input_[start]), 1}
                                        : decode_utf8(input_, start);
    if (next.length == 0 || terminal.listed.contains(next.character) == terminal.negated) {
      return std::nullopt;
    }
    return start + next.length;
  }
  const std::string& wanted = terminal.kind == Expr::Kind::Literal
                                  ? terminal.literal(grammar_.bytes)
                                  : scope.captures.at(terminal.name.text);
  const auto same = [&](char a, char b) {
    return terminal.ignore_case ? lower_case(a) == lower_case(b) : a == b;
  };
  if (!std::ranges::equal(input_.substr(start, wanted.size()), wanted, same)) return std::nullopt;
  return start + wanted.size();
}

/// Whether a competitor's match from `start` to `end` loses to another's.
bool Recognizer::outmatched(size_t start, size_t end, bool is_token, const Version& version) {
  for (const Expr* literal : competing_literals(grammar_, version)) {
    const auto other = end_of(*literal, {}, start);
    if (other > end || (other == end && is_token)) return true;
  }
  return std::ranges::any_of(grammar_.competitors, [&](const grammar::Name& name) {
    const Rule& token = rule_named(grammar_, name.text);
    return longest(token.body, {.rule = &token, .lexical = true}, start) > end;
  });
}

bool Recognizer::ends_with(const Expr& expr, size_t end) const {
  if (expr.kind == Expr::Kind::Empty) return true;
  if (expr.kind == Expr::Kind::Choice) {
    return std::ranges::any_of(expr.operands, [&](const Expr& e) { return ends_with(e, end); });
  }
  for (size_t start = 0; start < end; ++start) {
    if (end_of(expr, {}, start) == end) return true;
  }
  return false;
}

int64_t Recognizer::column_of(size_t position) const {
  int64_t column = 1;
  for (size_t i = 0; i < position; ++i) {
    if (input_[i] == '\n' || (input_[i] == '\r' && input_.substr(i, 2) != "\r\n")) {
      column = 1;
    } else if (grammar_.bytes || !is_continuation_byte(input_[i])) {
      ++column;
    }
  }
  return column;
}

}  // namespace sevm::reference
