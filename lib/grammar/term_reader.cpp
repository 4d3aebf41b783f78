// The part of ExpressionReader for integers and conditions. They are read as one language, by
// precedence climbing, because `(` may open either; each operator then checks its operands' kind.
#include <algorithm>
#include <array>
#include <utility>

#include "grammar/expression_reader.h"

namespace sevm::grammar {
namespace {

struct Operator {
  std::string_view spelling;
  Term::Kind kind;
  int level;
};

constexpr std::array<Operator, 11> kOperators = {{
    {"||", Term::Kind::Or, 0},
    {"&&", Term::Kind::And, 1},
    {"==", Term::Kind::Equal, 2},
    {"!=", Term::Kind::NotEqual, 2},
    {"<=", Term::Kind::LessEqual, 2},
    {">=", Term::Kind::GreaterEqual, 2},
    {"<", Term::Kind::Less, 2},
    {">", Term::Kind::Greater, 2},
    {"+", Term::Kind::Add, 3},
    {"-", Term::Kind::Sub, 3},
    {"*", Term::Kind::Mul, 4},
}};

}  // namespace

Term ExpressionReader::integer() {
  Term value = term(0);
  require(value, false);
  return value;
}

Term ExpressionReader::condition() {
  Term value = term(0);
  if (lexer_.at("=")) lexer_.fail("a comparison", "write `==`");
  require(value, true);
  return value;
}

Term ExpressionReader::term(int level) {
  Term left = factor();
  while (true) {
    const auto* next = std::ranges::find_if(
        kOperators, [&](const Operator& each) { return lexer_.at(each.spelling); });
    if (next == kOperators.end() || next->level < level) return left;
    lexer_.accept(next->spelling);
    const Descent descent(*this);
    left = combine(next->kind, std::move(left), term(next->level + 1));
  }
}

Term ExpressionReader::factor() {
  const Descent descent(*this);
  const Place first = lexer_.current().place;
  Term value = {.place = first};
  if (lexer_.accept("-")) return combine(Term::Kind::Sub, std::move(value), factor());
  if (lexer_.accept("(")) {
    value = term(0);
    lexer_.expect(")");
  } else if (at_operator("len") || at_operator("int")) {
    value.kind = lexer_.take().text == "len" ? Term::Kind::Len : Term::Kind::Int;
    lexer_.take();
    value.name = lexer_.expect_name("the name of a capture");
    lexer_.expect(")");
  } else if (lexer_.at(Lexeme::Kind::Name)) {
    value.name = lexer_.expect_name("a name");
    const bool column =
        value.name.text == "column" && std::ranges::count(parameters_, "column", &Name::text) == 0;
    value.kind = column ? Term::Kind::Column : Term::Kind::Parameter;
  } else {
    value.constant = lexer_.expect_number("an integer");
  }
  value.place = lexer_.since(first);
  charge_.add(sizeof(Term));
  return value;
}

Term ExpressionReader::combine(Term::Kind kind, Term left, Term right) {
  Term value = {.kind = kind,
                .height = std::max(left.height, right.height) + 1,
                .place = lexer_.since(left.place)};
  check_nesting(value.height, value.place, reporter_);
  value.operands.push_back(std::move(left));
  value.operands.push_back(std::move(right));
  for (const Term& operand : value.operands) require(operand, kind >= Term::Kind::And);
  charge_.add(sizeof(Term));
  return value;
}

void ExpressionReader::require(const Term& term, bool condition) {
  if (term.is_condition() == condition) return;
  if (condition) {
    reporter_.error(term.place, "expected a condition, found an integer",
                    "compare it, as in `n != 0`");
  } else {
    reporter_.error(term.place, "expected an integer, found a condition",
                    "conditions stand in `where(...)`, joined by `&&` or `||`");
  }
}

}  // namespace sevm::grammar
