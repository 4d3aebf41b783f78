#include "readers/fixture.h"

namespace sevm::test {
namespace {

using testing::HasSubstr;

/// `rules`, after an import of each file.
Language importing(const Files& files, const std::string& rules) {
  std::string text;
  for (const auto& file : files) text += fmt::format("import \"{}\";\n", file.first);
  return {"g.sevm", text + rules, files};
}

TEST(Import, CallsRulesOfBothNotations) {
  EXPECT_EQ(importing({{"a.ABNF", "two-digits = 2DIGIT"}, {"b.peg", "Word <- [a-z]+"}},
                      "rule s = Word, two_digits;")
                .tree("ab12"),
            R"((s (Word "ab") (two_digits (DIGIT "1") (DIGIT "2"))))");
}

TEST(Import, FilesShareTheCoreRules) {
  EXPECT_EQ(importing({{"a.abnf", "a = DIGIT"},
                       {"b.abnf", "b = HEXDIG"},
                       {"c.abnf", "c = digit\nDIGIT = %x30-39"}},
                      "rule s = a, b, c;")
                .tree("123"),
            R"((s (a (DIGIT "1")) (b (HEXDIG (DIGIT "2"))) (c (DIGIT "3"))))");
}

TEST(Import, ARedefinedCoreRuleNeverChangesAnotherFile) {
  const Language language =
      importing({{"a.abnf", "a = CHAR\nchar = \"x\""}, {"b.abnf", "b = char"}}, "rule s = a, b;");
  EXPECT_EQ(language.tree("xy"), R"((s (a (char "x")) (b (CHAR "y"))))");
  EXPECT_THAT(importing({{"a.abnf", "a = SP\nSP = \"x\""}, {"b.abnf", "b = SP"}}, "rule s = a, b;")
                  .report(),
              HasSubstr("2:1 `SP` means something else in another ABNF file"));
}

TEST(Import, TheImporterMayDefineWhatIsLeftOpen) {
  EXPECT_EQ(importing({{"a.abnf", "a = digit left-open"}},
                      R"(rule s = a; token DIGIT = "x"; rule left_open = "y";)")
                .tree("xy"),
            R"((s (a (DIGIT "x") (left_open "y"))))");
}

TEST(Import, OneAbnfFileCallsAndExtendsAnother) {
  const Language language = importing(
      {{"a.abnf", "COMMAND =/ extra\nextra = SP ATOM"}, {"b.abnf", "command = atom\natom = \"a\""}},
      "rule s = command;");
  EXPECT_EQ(language.tree(" a"), R"((s (command (extra (SP " ") (atom "a")))))");
  EXPECT_EQ(language.count("a"), "1");
}

TEST(Import, AClashOfNamesIsReported) {
  for (const char* kind : {"rule", "token"}) {
    EXPECT_THAT(importing({{"a.abnf", "a-b = SP\nc = SP"}},
                          fmt::format("rule s = t; token t = c; {} a_b = ();", kind))
                    .report(),
                HasSubstr("`a_b` is defined twice"));
  }
}

TEST(Import, LayoutReachesIntoRulesButNotIntoTokens) {
  const Files files = {{"a.abnf", R"(pair = "x" 1*DIGIT)"}, {"b.peg", "Gap <- ' '+"}};
  const Language language = importing(files, R"(layout = Gap; token t = pair;
                                                rule s = t, ",", pair;)");
  EXPECT_EQ(language.tree("x12 , x 3"), R"((s (t "x12") (pair (DIGIT "3"))))");
  EXPECT_EQ(language.count("x 12, x3"), "0");
}

TEST(Import, RulesThatOnlyTokensCallReserveNoWord) {
  const Language language = importing({{"a.abnf", "word = 1*(\"a\" / \"b\")\nunused = \"ab\""}},
                                      R"(layout = " "; longest_match t; token t = word;
                                         rule s = t+;)");
  EXPECT_EQ(language.tree("a ab"), R"((s (t "a") (t "ab")))");
}

TEST(Import, NumericValuesAreBytesInAGrammarOfBytes) {
  const Language language =
      importing({{"a.abnf", "a = %xFF.FE OCTET"}, {"b.peg", R"(B <- '\200' [\300-\377])"}},
                "#![bytes] rule s = a, B;");
  EXPECT_EQ(language.count("\xFF\xFE\x81\x80\xC1"), "1");
}

}  // namespace
}  // namespace sevm::test
