#include <gmock/gmock.h>

#include "grammars/shipped.h"

namespace sevm::test {
namespace {

using testing::HasSubstr;

Shipped& operators() {
  static Shipped grammar(R"(import "operators.sevm"; rule main = program;)");
  return grammar;
}

std::string power(int precedence) {
  return "syntax `#[part_of(expression, " + std::to_string(precedence) +
         R"()] rule power = expression, "**", expression!;` )";
}

TEST(Operators, ADeclarationSetsPrecedenceAndAssociativity) {
  EXPECT_THAT(operators().tree(power(40) + "print a ** b ** c * d;"),
              HasSubstr(R"((product (power (name "a") (power (name "b") (name "c"))) op: "*")"));
  EXPECT_THAT(operators().tree(power(25) + "print a ** b * c;"),
              HasSubstr(R"((power (name "a") (product (name "b") op: "*" (name "c"))))"));
}

TEST(Operators, ADeclarationLastsToTheEndOfItsBlock) {
  const std::string use = "print a ** b;";
  EXPECT_EQ(operators().count("{" + power(40) + use + "{" + use + "}} print a;"), "1");
  EXPECT_EQ(operators().count("{" + power(40) + use + "} {" + power(25) + use + "}"), "1");
  EXPECT_EQ(operators().count(use + power(40)), "0");
  EXPECT_EQ(operators().count("{" + power(40) + "}" + use), "0");
}

TEST(Operators, ADeclarationMayBuildOnAnEarlierOne) {
  const std::string show = R"(syntax `#[part_of(statement, 0)] rule show = "show", power, ";";`)";
  EXPECT_EQ(operators().count(power(40) + show + "show a ** b;"), "1");
  EXPECT_EQ(operators().count(show + power(40) + "show a ** b;"), "0");
}

TEST(Operators, ANewKeywordIsReservedOnlyInItsBlock) {
  const std::string mod =
      R"(syntax `#[part_of(expression, 30)] rule mod = expression!, "mod", expression;`)";
  EXPECT_EQ(operators().count("mod = 1; {" + mod + "a = b mod c;} mod = 2;"), "1");
  EXPECT_EQ(operators().count(mod + "mod = 1;"), "0");
}

TEST(Operators, ARuleMayBeRepeatedButNotRedefined) {
  EXPECT_EQ(operators().count(power(40) + power(40) + "print a ** b;"), "1");
  EXPECT_EQ(operators().count(power(40) + power(25)), "0");
  EXPECT_EQ(operators().count("syntax `rule sum = name;`"), "0");
}

TEST(Operators, ARejectionSaysWhyADeclarationDoesNotCompile) {
  EXPECT_THAT(operators().tree("syntax\n`rule a =\nmissing;`\nprint 1;"), HasSubstr("`missing`"));
}

TEST(Operators, BreakIsAStatementOnlyInALoop) {
  EXPECT_EQ(operators().count("while a { if b { break; } while c { break; } } break = 1;"), "1");
  EXPECT_EQ(operators().count("break;"), "0");
  EXPECT_EQ(operators().count("while a { break = 1; }"), "0");
}

TEST(Operators, AQuietBlockCannotPrint) {
  EXPECT_EQ(operators().count("quiet { a = 1; } print a;"), "1");
  EXPECT_EQ(operators().count("quiet { while a { print a; } }"), "0");
}

}  // namespace
}  // namespace sevm::test
