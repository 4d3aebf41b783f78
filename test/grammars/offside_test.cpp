#include <gtest/gtest.h>

#include "grammars/shipped.h"

namespace sevm::test {
namespace {

Shipped& offside() {
  static Shipped grammar(R"(import "offside.sevm"; rule main = program;)");
  return grammar;
}

TEST(Offside, OneLineMayCloseSeveralBlocks) {
  EXPECT_EQ(offside().tree("while a:\n if b:\n      pass\n      pass\nreturn\n"),
            R"((main (program (while (name "a") (block (if (name "b") )"
            R"((block (pass "pass") (pass "pass"))))) (return "return"))))");
}

TEST(Offside, AnElseBelongsToTheIfThatItStandsUnder) {
  const std::string start = "if a:\n  if b:\n    pass\n";
  const std::string tree =
      R"((main (program (if (name "a") (block (if (name "b") (block (pass "pass")))";
  EXPECT_EQ(offside().tree(start + "  else: pass"), tree + R"( else: (pass "pass")))))))");
  EXPECT_EQ(offside().tree(start + "else: pass"), tree + R"()) else: (pass "pass")))))");
  EXPECT_EQ(offside().count(start + " else: pass"), "0");
}

TEST(Offside, BlankLinesAndCommentsMayStandInAnyColumn) {
  const std::string plain = offside().tree("if a:\n  b\n  c\nd");
  for (const char* text :
       {"\n # one\nif a: # two\n\n  b\n# three\n      \n  c\n     # four\nd\n  # five",
        "if a:\r\n  b\r\n\r\n  c\r\nd\r\n", "if a:\r  b\r  c\rd\r"}) {
    EXPECT_EQ(offside().count(text), "1") << text;
    EXPECT_EQ(offside().tree(text), plain) << text;
  }
}

TEST(Offside, HasOneTreeForAProgram) {
  for (const char* text :
       {"", "\n", "# a", "a\n-b\n(c)\n[d]", "if a: b\nelif c: d\nelif e:\n f\nelse:\n   g",
        "def f(\n  a,\nb,\n):\n  return a[\n1\n]", "if a:\n  b = f(\nc, \"#\",\n)\n  d",
        "if a:\n  b = c + \\\nd\n  e", "for a in b:\n  iffy = not a or -a * 2 < 3"}) {
    EXPECT_EQ(offside().count(text), "1") << text;
  }
}

TEST(Offside, RejectsALineInTheWrongColumn) {
  EXPECT_EQ(offside().rejected_at(" a"), 1);
  EXPECT_EQ(offside().rejected_at("a\n  b"), 4);
  EXPECT_EQ(offside().rejected_at("if a:\nb"), 6);
  EXPECT_EQ(offside().rejected_at("if a:\n    b\n  c"), 14);
  EXPECT_EQ(offside().rejected_at("if a:\n\tb"), 6);
}

TEST(Offside, AStatementEndsWithItsLine) {
  for (const char* text : {"a b", "a +\n b", "if a:\n", "if a: b\n      c", "if a: if b: c"}) {
    EXPECT_EQ(offside().count(text), "0") << text;
  }
}

}  // namespace
}  // namespace sevm::test
