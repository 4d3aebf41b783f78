#include "grammar/expression_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "grammar/limits.h"
#include "grammar/terminal_reader.h"

namespace sevm::grammar {

using Kind = Expr::Kind;

ExpressionReader::ExpressionReader(Lexer& lexer, const std::vector<Name>& parameters,
                                   Charge& charge)
    : lexer_(lexer), reporter_(lexer.reporter()), parameters_(parameters), charge_(charge) {
  if (!parameters.empty()) check_names(parameters.back().place);
}

Expr ExpressionReader::read_terminated() {
  Expr expr = choice();
  if (lexer_.accept(";")) return expr;
  if (lexer_.at(")"))
    lexer_.fail_at(lexer_.current().place, "this `)` closes nothing", "remove it");
  if (!lexer_.at_item() && !lexer_.at("parse") && !lexer_.at("}") &&
      !lexer_.at(Lexeme::Kind::End)) {
    lexer_.fail("an operator or `;`", lexer_.at("[") ? "a sequence takes `,`, and a class is "
                                                       "written as in `r\"a-z\"`"
                                                     : "");
  }
  reporter_.error(lexer_.gap(), "missing `;`", "add `;` here");
  return expr;
}

Expr ExpressionReader::read_block() {
  const Place first = lexer_.take().place;
  std::vector<Expr> statements;
  while (!lexer_.accept("}")) {
    if (lexer_.at_item() || lexer_.at(Lexeme::Kind::End)) {
      reporter_.error(lexer_.gap(), "missing `}`", "add `}` here");
      break;
    }
    if (!lexer_.accept("parse")) lexer_.fail("`parse` or `}`", "a statement is `parse E;`");
    statements.push_back(read_terminated());
  }
  if (statements.empty()) return {.place = lexer_.since(first)};
  return chain(Kind::Sequence, std::move(statements), first);
}

Expr ExpressionReader::choice() {
  const Place first = lexer_.current().place;
  std::vector<Expr> operands;
  operands.push_back(sequence());
  const bool ordered = lexer_.at("/");
  for (bool mixed = false; lexer_.at("|") || lexer_.at("/");) {
    if (lexer_.at("/") != ordered && !std::exchange(mixed, true)) {
      reporter_.error(lexer_.current().place, "`|` and `/` are mixed without parentheses",
                      "write `(A | B) / C` or `A | (B / C)`");
    }
    lexer_.take();
    operands.push_back(sequence());
  }
  return chain(ordered ? Kind::OrderedChoice : Kind::Choice, std::move(operands), first);
}

Expr ExpressionReader::sequence() {
  const Place first = lexer_.current().place;
  std::vector<Expr> operands;
  while (true) {
    operands.push_back(difference());
    if (lexer_.accept(",")) continue;
    if (!at_operand()) return chain(Kind::Sequence, std::move(operands), first);
    reporter_.error(lexer_.gap(), "missing `,`", "the parts of a sequence are separated by `,`");
  }
}

Expr ExpressionReader::difference() {
  const Place first = lexer_.current().place;
  std::vector<Expr> operands;
  operands.push_back(separated());
  while (lexer_.accept("-")) operands.push_back(separated());
  return chain(Kind::Difference, std::move(operands), first);
}

Expr ExpressionReader::separated() {
  const Place first = lexer_.current().place;
  Expr expr = prefixed();
  while (lexer_.accept("%")) {
    std::vector<Expr> operands;
    operands.push_back(std::move(expr));
    operands.push_back(prefixed());
    expr = chain(Kind::Separated, std::move(operands), first);
  }
  return expr;
}

Expr ExpressionReader::prefixed() {
  const Descent descent(*this);
  const Place first = lexer_.current().place;
  std::optional<Expr> expr = prefix_operator();
  if (!expr) return postfixed();
  expr->operands.push_back(prefixed());
  if (expr->kind == Kind::LookBehind) check_lookbehind(expr->operands[0]);
  finish(*expr, first);
  return *std::move(expr);
}

std::optional<Expr> ExpressionReader::prefix_operator() {
  if (lexer_.at("&") || lexer_.at("!") || lexer_.at("<&") || lexer_.at("<!")) {
    const Kind kind = lexer_.accept("<") ? Kind::LookBehind : Kind::LookAhead;
    return Expr{.kind = kind, .negated = lexer_.take().text == "!"};
  }
  if (at_operator("with") || at_operator("without")) {
    Expr expr = {.kind = lexer_.take().text == "with" ? Kind::With : Kind::Without};
    lexer_.take();
    if (expr.kind == Kind::With && lexer_.accept("=")) expr.kind = Kind::WithText;
    expr.name = lexer_.expect_name("a name");
    lexer_.expect(")");
    return expr;
  }
  if (!lexer_.at(Lexeme::Kind::Name)) return std::nullopt;
  const std::string_view mark = lexer_.peek().text;
  if (mark != "@" && mark != ":") return std::nullopt;
  Expr expr = {.kind = mark == "@" ? Kind::Capture : Kind::Label,
               .name = lexer_.expect_name("a name")};
  lexer_.take();
  if (expr.kind == Kind::Capture) captures_.insert(expr.name.text);
  check_names(expr.name.place);
  return expr;
}

Expr ExpressionReader::postfixed() {
  const Place first = lexer_.current().place;
  Expr expr = primary();
  while (std::optional<Expr> outer = postfix_operator()) {
    outer->operands.push_back(std::move(expr));
    expr = *std::move(outer);
    finish(expr, first);
  }
  return expr;
}

std::optional<Expr> ExpressionReader::postfix_operator() {
  if (lexer_.accept("{")) return bounds();
  for (const auto& [mark, kind] :
       {std::pair("?", Kind::Optional), std::pair("*", Kind::Star), std::pair("+", Kind::Plus)}) {
    if (!lexer_.accept(mark)) continue;
    return Expr{.kind = kind, .possessive = lexer_.adjacent() && lexer_.accept("+")};
  }
  return std::nullopt;
}

Expr ExpressionReader::bounds() {
  Expr expr = {.kind = Kind::Counted};
  if (lexer_.at(",")) lexer_.fail("a lower bound", "write `{0,m}`");
  expr.terms.push_back(integer());
  if (lexer_.accept(",")) {
    expr.unbounded = lexer_.at("}");
    if (!expr.unbounded) expr.terms.push_back(integer());
  }
  const Term& low = expr.terms.front();
  const Term& high = expr.terms.back();
  if (high.kind == Term::Kind::Constant && low.constant > high.constant) {
    reporter_.error(lexer_.since(low.place), "the lower bound is above the upper bound",
                    fmt::format("write `{{{},{}}}`", high.constant, low.constant));
  }
  for (const Term& bound : expr.terms) {
    if (bound.constant <= kMaxRepetition) continue;
    reporter_.refuse(bound.place,
                     fmt::format("this repetition count is above the limit of {}", kMaxRepetition),
                     "use `*` or `+`");
  }
  lexer_.expect("}");
  return expr;
}

Expr ExpressionReader::primary() {
  if (lexer_.at("(")) return group();
  const Place first = lexer_.current().place;
  Expr expr;
  if (lexer_.at(Lexeme::Kind::String)) {
    expr = read_terminal(lexer_.take(), reporter_, charge_);
  } else if (lexer_.accept(".")) {
    expr.kind = Kind::Class;
    expr.negated = true;
  } else if (lexer_.accept("=")) {
    expr.kind = Kind::BackReference;
    expr.name = lexer_.expect_name("the name of a capture");
  } else if (at_operator("where")) {
    expr.kind = Kind::Where;
    lexer_.take();
    lexer_.take();
    expr.terms.push_back(condition());
    lexer_.expect(")");
  } else if (lexer_.at(Lexeme::Kind::Name) && (lexer_.at("longest_match") || !lexer_.at_item())) {
    expr = call();
  } else if (lexer_.at("[")) {
    lexer_.fail("an expression", R"(a class is written `r"a-z"`, and an optional part `(A)?`)");
  } else if (lexer_.at(Lexeme::Kind::Number)) {
    lexer_.fail("an expression", "to match it, put it in double quotes");
  } else {
    lexer_.fail("an expression", "remove the operator before it, or write `()` to match nothing");
  }
  finish(expr, first);
  return expr;
}

Expr ExpressionReader::group() {
  const Place open = lexer_.take().place;
  if (lexer_.accept(")")) return {.place = lexer_.since(open)};
  Expr expr = choice();
  if (lexer_.at(";") || lexer_.at_item() || lexer_.at(Lexeme::Kind::End)) {
    lexer_.fail_at(open, "this `(` is never closed", "add `)` where the group ends");
  }
  if (!lexer_.accept(")")) lexer_.fail("an operator or `)`");
  return expr;
}

Expr ExpressionReader::call() {
  Expr expr = {.kind = Kind::Call, .name = lexer_.expect_name("a name")};
  if (lexer_.at("(")) arguments(expr);
  if (lexer_.accept("!")) {
    expr.associative = true;
  } else if (lexer_.accept("^")) {
    expr.minimum = lexer_.expect_precedence();
  }
  return expr;
}

void ExpressionReader::arguments(Expr& call) {
  // After a blank, `(` more likely opens a group that lacks its `,`, unless an integer follows.
  Lexer ahead = lexer_;
  ahead.take();
  while (ahead.accept("(")) {
  }
  const auto is_next = [&](const Name& parameter) { return ahead.at(parameter.text); };
  const bool integer_follows = ahead.at(Lexeme::Kind::Number) || ahead.at(")") || ahead.at("-") ||
                               ahead.at("column") || ahead.at("len") || ahead.at("int") ||
                               std::ranges::any_of(parameters_, is_next);
  if (!lexer_.adjacent() && !integer_follows) return;

  lexer_.take();
  if (lexer_.accept(")")) return;
  call.terms.push_back(integer());
  while (lexer_.accept(",")) call.terms.push_back(integer());
  lexer_.expect(")");
}

/// Whether an operand comes next, where a `,` should have.
bool ExpressionReader::at_operand() const {
  if (lexer_.at(Lexeme::Kind::Name)) return !lexer_.at_item() && !lexer_.at("parse");
  return lexer_.at(Lexeme::Kind::String) || lexer_.at("(") || lexer_.at(".") || lexer_.at("!") ||
         lexer_.at("&") || lexer_.at("<!") || lexer_.at("<&") || lexer_.at("=");
}

bool ExpressionReader::at_operator(std::string_view name) const {
  return lexer_.at(name) && lexer_.peek().text == "(";
}

void ExpressionReader::check_lookbehind(Expr& operand) {
  if (operand.kind == Kind::Choice || operand.kind == Kind::OrderedChoice) {
    operand.kind = Kind::Choice;  // Order makes no difference to whether one matches.
    for (Expr& each : operand.operands) check_lookbehind(each);
  } else if (operand.kind != Kind::Literal && operand.kind != Kind::Class &&
             operand.kind != Kind::Empty) {
    reporter_.error(operand.place, "a lookbehind takes a literal, a class, or a choice of them",
                    R"(as in `<&("\n" | r"a-z")`)");
  }
}

void ExpressionReader::check_names(const Place& place) const {
  if (parameters_.size() + captures_.size() <= kMaxNamesInRule) return;
  reporter_.refuse(
      place,
      fmt::format("this rule is above the limit of {} parameters and captures", kMaxNamesInRule),
      "move a part of it into a rule of its own");
}

void ExpressionReader::finish(Expr& expr, const Place& first) {
  expr.place = lexer_.since(first);
  for (const Expr& operand : expr.operands) expr.height = std::max(expr.height, operand.height + 1);
  check_nesting(expr.height, expr.place, reporter_);
  charge_.add(kBytesPerExpr + expr.name.text.size());
}

Expr ExpressionReader::chain(Kind kind, std::vector<Expr> operands, const Place& first) {
  if (operands.size() == 1) return std::move(operands[0]);
  Expr expr = {.kind = kind, .operands = std::move(operands)};
  finish(expr, first);
  return expr;
}

}  // namespace sevm::grammar
