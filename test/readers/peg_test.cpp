#include "readers/fixture.h"

namespace sevm::test {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

void expect_peg(const std::string& text, const Inputs& accepted, const Inputs& rejected) {
  expect_language("g.peg", text, accepted, rejected);
}

TEST(Peg, ChoiceIsOrderedAndRepetitionPossessive) {
  expect_peg("S <- ('a' / 'ab') 'c'", {"ac"}, {"abc"});
  expect_peg("S <- 'a'* 'a' / 'b'? 'b' / 'c'+ 'c'", {"bb"}, {"a", "aa", "b", "cc"});
  expect_peg("S <- &(A 'c') 'a'+ B !.  A <- 'a' A? 'b'  B <- 'b' B? 'c'", {"abc", "aabbcc"},
             {"aabbc", "abbcc"});
}

TEST(Peg, HasFordsTerminals) {
  expect_peg(R"(S <- "a'" 'b"' '\n\r\t\'\"\[\]\\' '\101\0\18\377' .)",
             {"a'b\"\n\r\t'\"[]\\A\0\0018ÿ😀"s}, {""});
  expect_peg(R"(S <- [a-c\]\60-\62] [-+] [+-] [α-ω] '\x41\u20ac')", {"]-+βA€", "1+-ωA€"},
             {"d-+βA€"});
  expect_peg("S <- [^a] / []", {"^", "a"}, {"b", ""});
  expect_peg("S <- 'a\n#b' [#]", {"a\n#b#"}, {"a"});
  EXPECT_THAT(Language("g.peg", "S <- [^a]").report(), HasSubstr("1:7 in Ford's notation this"));
}

TEST(Peg, TakesEmptyAlternativesCommentsAndArrows) {
  expect_peg("# one\r\nS # two\r\n ← A B () ''\r\nA <- 'a' /\r\nB <-\r\nC <- / 'c' # three",
             {"a", ""}, {"c"});
}

TEST(Peg, StartsWithTheFirstDefinition) {
  EXPECT_EQ(Language("g.Peg", "S <- _h 'b' _h <- main main <- 'a'").tree("ab"),
            R"((S (main "a")))");
}

TEST(Peg, JsonHasTheTreesOfTheSevmGrammar) {
  const Language peg("json.peg", shipped("json.peg"));
  const Language sevm("json.sevm", shipped("json.sevm"));
  EXPECT_EQ(peg.report(), "");
  const Inputs accepted = {R"( { "a" : [ 1 , true, false, null ] , "b": { } } )", "-1.50e+10",
                           R"("\u00e9\n\/\\é")", "[ ]\r\n"};
  for (const std::string& input : accepted) {
    EXPECT_EQ(peg.tree(input), "(json " + sevm.tree(input) + ")");
  }
  expect_peg(shipped("json.peg"), accepted,
             {"", "01", "1.", "[1,]", "[1 2]", "{1: 2}", "\"\t\"", R"("\u12")", "nullnull"});
}

TEST(PegErrors, SayWhereAndHowToMend) {
  const Files cases = {
      {"# none", "1:1 this file defines no rule"},
      {"S = 'a'", R"(1:3 expected `<-`, found "=" | write `S <- ...`)"},
      {"S <- 'a' | 'b'", "alternatives are separated by `/`"},
      {"S <- 'a' { act }", "Ford's notation has no actions"},
      {"S <- ('a'\nT <- 'b'", "1:6 this `(` is never closed"},
      {"S <- 'a\nT <- 'b'", "1:6 this literal is never closed"},
      {"S <- [a-", "1:6 this class is never closed"},
      {"S <- '\\", "1:6 this literal is never closed"},
      {"S <- [z-a]", "1:7 this range is reversed"},
      {"S <- '\\q'", "1:7 unknown escape `\\q`"},
      {"S <- '\\x4'", "takes 2 hexadecimal digits"},
      {"S <- '\\ud800'", "not a Unicode scalar value"},
      {"S <- !", "1:7 this `&` or `!` has no operand"},
      {"S <- 'a'\nS <- 'b'",
       "2:1 `S` is defined twice | rename one, or join their bodies with `/`"},
      {"S <- Other", "1:6 `Other` is not defined | write `Other <- ...`"},
      {"S <- S 'a' / 'b'", "1:6 `S` reaches itself through an ordered choice"},
      {"S <- ('a'?)*", "can match the empty text"},
  };
  for (const auto& [text, expected] : cases) {
    const Language language("g.peg", text);
    EXPECT_EQ(language.status(), api::Status::Invalid) << text;
    EXPECT_THAT(language.report(), HasSubstr(expected));
  }
}

TEST(PegErrors, ComeSeveralToARun) {
  EXPECT_THAT(Language("g.peg", "A <- 'a\nB <- )\n 'b'\nC <- '\\q' [b-a]").report(),
              testing::MatchesRegex("1:6 .*\n2:6 .*\n4:7 .*\n4:12 [^\n]*"));
}

TEST(PegErrors, NestingIsLimited) {
  for (const char mark : {'(', '!', '?'}) {
    EXPECT_EQ(Language("g.peg", "S <- ." + std::string(1'000'000, mark)).status(),
              api::Status::Limit);
  }
}

}  // namespace
}  // namespace sevm::test
