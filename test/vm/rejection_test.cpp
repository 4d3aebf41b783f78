// The text of each kind of rejection, which is the same on every engine.
#include "vm/fixture.h"

namespace sevm::test {
namespace {

using api::EngineKind;

/// The message, the notes and the help, without the excerpt.
std::string words(const std::string& grammar, const std::string& input) {
  std::string first;
  for (const EngineKind engine :
       {EngineKind::Interp, EngineKind::Gll, EngineKind::Sgtdbf, EngineKind::Elr}) {
    const Parsed parsed(grammar, input, {engine});
    const Diagnostic& error = parsed.diagnostic();
    std::string text = fmt::format("{}:{}: {}", error.at.line, error.at.column, error.message);
    for (const std::string& note : error.notes) text += "\n" + note;
    if (!error.help.empty()) text += "\n" + error.help;
    if (first.empty()) first = text;
    EXPECT_EQ(text, first) << name_of(engine);
  }
  return first;
}

std::string in_c(const std::string& input) {
  return words(R"(import "c.sevm"; rule main = translation_unit;)", input);
}
std::string in_json(const std::string& input) {
  return words(R"(import "json.sevm"; rule main = value;)", input);
}

TEST(Rejection, ListsFewTerminalsAsTheyAre) {
  EXPECT_EQ(in_json("[1,\n {\"a\": 2 3}]"),
            "2:10: expected \",\" or \"}\", found \"3\"\nwhile parsing object, which began at 2:2");
}

TEST(Rejection, NamesARuleForAllThatCanStartIt) {
  EXPECT_EQ(in_json("[1, ]"),
            "1:5: expected value, found \"]\"\nwhile parsing array, which began at 1:1");
  EXPECT_EQ(in_c("int x = 2 * (1 /* one */ + );"),
            "1:28: expected expression, found \")\"\nwhile parsing add, which began at 1:14");
}

TEST(Rejection, GathersTheOperatorsThatCouldFollow) {
  EXPECT_EQ(
      in_c("int x = f(1 int"),
      "1:13: expected update_operator, \")\", \",\" or more of the expression, found \"int\"\n"
      "while parsing call, which began at 1:9");
}

TEST(Rejection, SaysWhereATokenGoesWrong) {
  EXPECT_EQ(in_json("\"abc"),
            "1:1: expected value, found \"\\\"\"\nthe string that starts here is unfinished at the "
            "end of the input");
  EXPECT_EQ(in_json("\"a\\qc\""),
            "1:1: expected value, found \"\\\"\"\nthe string that starts here is unfinished: it "
            "cannot go on with \"q\" at 1:4");
}

TEST(Rejection, SaysThatACommentNeverEnds) {
  EXPECT_EQ(words(R"(layout = "/*", (!"*/", .)*, "*/"; rule s = "a";)", "/* a"),
            "1:1: expected \"a\", found \"/\"\nthe comment that starts here is unfinished at the "
            "end of the input");
  EXPECT_EQ(words(R"(layout = c; token c = "{", (c | r"^{}")*, "}"; rule s = "a";)", "{{{{{ a }"),
            "1:1: expected \"a\", found \"{\"\nthe comment that starts here is unfinished");
}

TEST(Rejection, ExplainsTheLongestMatch) {
  const std::string grammar =
      R"(layout = " "; longest_match name; token name = r"a-z"+; rule binding = "let", name;)";
  EXPECT_EQ(words(grammar, "let let"),
            "1:5: expected name, found \"let\"\n\"let\" is a reserved word, so it does not match "
            "name\nwhile parsing binding, which began at 1:1");
  EXPECT_EQ(words(grammar, "letx"),
            "1:1: expected \"let\", found \"letx\"\n\"let\" is not taken on its own, because "
            "\"letx\" is a longer match");
}

TEST(Rejection, NamesIllFormedText) {
  EXPECT_EQ(words(R"(rule s = .;)", "\xE9"),
            "1:1: expected any character, found ill-formed UTF-8 (byte 0xE9)\nif the file is in "
            "another encoding, name it with --encoding");
}

TEST(Rejection, ShowsTheTextThatACaptureWants) {
  EXPECT_EQ(words(R"(rule pair = x@ ., "=", =x;)", "a=b"),
            "1:3: expected \"a\", found \"b\"\nwhile parsing pair, which began at 1:1");
}

TEST(Rejection, SaysWhereAConditionEndedTheParse) {
  EXPECT_EQ(words(R"(rule s = "x" | "a", "b", where(column == 9), "c";)", "abc"),
            "1:1: expected \"x\", found \"a\"\nthe parse went on to 1:3, where a condition or a "
            "lookahead ended it");
}

TEST(Rejection, HasAPlaceEvenIfNoTerminalWasWanted) {
  EXPECT_EQ(words(R"(rule s = "a", !"b", .;)", "ab"), "1:2: no rule goes on here, at \"b\"");
}

}  // namespace
}  // namespace sevm::test
