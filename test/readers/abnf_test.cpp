#include "grammar/limits.h"
#include "readers/fixture.h"

namespace sevm::test {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

void expect(const std::string& text, const Inputs& accepted, const Inputs& rejected) {
  expect_language("g.abnf", text, accepted, rejected);
}

std::string report(const std::string& text) { return Language("g.abnf", text).report(); }

TEST(Abnf, StringsIgnoreCaseUnlessMarked) {
  expect(R"(s = "ab" %i"c" %s"D" %S"e" "\" "" ";")", {"abcDe\\;", "ABCDe\\;"},
         {"abcde\\;", "abcDE\\;"});
}

TEST(Abnf, NumericValuesAreCodePoints) {
  expect("s = %b1100001 %d98.99 %X64-66 %xe9 %x1F600", {"abceé😀"}, {"Abceé😀", "abcgé😀"});
  expect("s = %x0 %x22.5C %x5E-5F %x2D-2E", {"\0\"\\^-"s}, {"\0\"\\a-"s});
  expect("s = %x80-7FFFFFFF / %xD800-DFFF / %xD800", {"é", "\U0010FFFF"}, {"a", "\xED\xA0\x80"});
  expect("s = %xD900-E000 / %xD7FF-DC00", {"\uE000", "\uD7FF"}, {"\uE001"});
}

TEST(Abnf, HasEveryFormOfRepetition) {
  expect(R"(s = *"a")", {"", "aaa"}, {"b"});
  expect(R"(s = 2*"a")", {"aa", "aaa"}, {"a"});
  expect(R"(s = *2"a" "a")", {"a", "aaa"}, {"", "aaaa"});
  expect(R"(s = 2*3("a" / "b"))", {"ab", "aba"}, {"a", "abab"});
  expect(R"(s = 3"a" 1"b" ["c"] *1"d")", {"aaab", "aaabcd"}, {"aab", "aaabcc", "aaabdd"});
  expect(R"(s = 0"a" *0DIGIT 0*0"b" 0<pchar> *0(<x> "y") "c")", {"c"}, {"ac", "1c", "yc"});
  expect(R"(s = 1*(*"a") "a")", {"a", "aa"}, {""});
  expect(R"(s = *998"a")", {std::string(998, 'a')}, {std::string(999, 'a')});
}

TEST(Abnf, TakesTextAsPeopleSaveIt) {
  for (const char* text : {
           "s = \"a\" t\nt = \"b\" / \"c\"",
           "s = \"a\" t\r\nt = \"b\"\r\n / \"c\"\r\n",
           "s = \"a\" t\rt = \"b\" / \"c\"\r",
           "\xEF\xBB\xBFs=\"a\"t\nt=\"b\"/\"c\";",
           "  ; one\n  s = \"a\" ; two\n\n; three\n      t\n\f\n  t\n    = \"b\" /\n\t\"c\"\n  ",
           "s = \"a\" t\n   t = \"b\"\n   t =/ \"c\"\n",
       }) {
    expect(text, {"ab", "ac"}, {"a", "abc"});
  }
}

TEST(Abnf, TreesNameARuleAsItWasFirstDefined) {
  const Language language("G.ABNF",
                          "Top = hier-PART main\nHier-part = \"a\"\n"
                          "HIER-PART =/ digit\nmain = \"m\"\n");
  EXPECT_EQ(language.tree("1m"), R"((Top (Hier_part (DIGIT "1")) (main "m")))");
}

TEST(Abnf, TheStartMayBeSpeltInAnyWay) {
  for (const char* start : {"hier-part", "hier_part", "HIER-Part"}) {
    EXPECT_EQ(Language("g.abnf", "s = hier-part \"b\"\nhier-part = \"a\"", {}, start).tree("a"),
              R"((hier_part "a"))");
  }
  EXPECT_EQ(Language("g.sevm", R"(rule a_b = "a";)", {}, "A-b").status(), api::Status::Invalid);
}

TEST(Abnf, HasTheCoreRules) {
  expect("s = ALPHA BIT CHAR CR CRLF CTL DIGIT DQUOTE HEXDIG HTAB LF LWSP OCTET SP VCHAR WSP",
         {"z1\x7F\r\r\n\x1F"
          "9\"f\t\n \r\n\tÿ ~\t"},
         {""});
  EXPECT_EQ(Language("g.abnf", "s = SP", {}, "DIGIT").status(), api::Status::Invalid);
}

TEST(Abnf, CoreRulesCanBeRedefinedAndExtended) {
  EXPECT_EQ(Language("g.abnf", "s = 2HEXDIG\ndigit = %x30-39").tree("1f"),
            R"((s (HEXDIG (digit "1")) (HEXDIG "f")))");
  expect("s = CHAR\nchar = \"x\"", {"x"}, {"y"});
  expect("s = LWSP\nCRLF = [CR] LF", {"\n ", "\r\n "}, {"\n"});
  expect("s = 1*alpha\nALPHA =/ \"_\" / DIGIT", {"a_1"}, {"-"});
}

TEST(Abnf, KeepsEveryReading) {
  EXPECT_EQ(Language("g.abnf", R"(e = e "+" e / "n")").count("n+n+n+n"), "5");
}

TEST(Abnf, RunsAGrammarOfAddresses) {
  const std::string text = R"(
   address     = protocol ":" locator [ "?" *plain ]
   locator     = "//" machine *( "/" *plain )
               / 1*plain
               / nowhere               ; as in "about:"
   protocol    = ALPHA *( ALPHA / DIGIT / "+" )
   machine     = dotted-quad / "[" groups "]" / 1*plain
   groups      = [ *2( group ":" ) group ] "::" group
   group       = 1*4HEXDIG
   dotted-quad = byte 3( "." byte )
   byte        = [ %x31-39 ] DIGIT / "1" 2DIGIT
   nowhere     = 0<plain>
   plain       = ALPHA / DIGIT / "." / "%" 2HEXDIG
)";
  expect(text, {"web://a.b/c%2F/?q", "about:", "x://[a:1::f]", "x://10.0.0.199"},
         {":", "x://", "x:%2", "x://[1:2:3:4::5]"});
  EXPECT_EQ(Language("g.abnf", text).count("x://10.0.0.199"), "2");
}

TEST(Abnf, RunsAGrammarOfDatesWithNestedRemarks) {
  const std::string text = R"abnf(
   stamp   = day month year [ clock ]
   day     = [gap] 1*2DIGIT [gap]
   month   = [gap] ( "Jan" / "Feb" ) [gap]
   year    = [gap] 2*4DIGIT [gap]
   clock   = "T" 2DIGIT 1*2( ":" 2DIGIT )
   gap     = 1*( SP / CRLF SP / remark )
   remark  = "(" *( ALPHA / remark / "\" VCHAR ) ")"
)abnf";
  expect(text, {"1feb99", "21 JAN\r\n 2001(a(b\\)))t10:30:00"}, {"1feb9", "1feb99(a", "1feb99t10"});
  EXPECT_EQ(Language("g.abnf", text).count("1 feb 99"), "4");
}

TEST(Abnf, RunsAGrammarOfItself) {
  const std::string text = R"abnf(file = *(definition / remark / LF)
definition = word gap "=" ["/"] gap options LF
options = series *(gap "/" gap series)
series = item *(1*blank item)
item = [1*DIGIT / *DIGIT "*" *DIGIT] atom
atom = word / quoted / numeric
atom =/ "(" gap options gap ")" / "[" gap options gap "]"
word = ALPHA *(ALPHA / DIGIT / "-")
quoted = DQUOTE *(%x20-21 / %x23-7E) DQUOTE
numeric = "%x" 1*HEXDIG ["-" 1*HEXDIG]
; A line that starts with a blank goes on.
remark = ";" *%x20-7E LF
gap = *blank
blank = SP
  / LF SP
)abnf";
  expect(text, {text}, {"a = \n", "a = (b\n"});
  EXPECT_EQ(Language("g.abnf", text).count(text), "1");
}

TEST(Abnf, TheShippedCrontabGrammarRuns) {
  const std::string text = shipped("crontab.abnf");
  const std::string sample = shipped("samples/jobs.crontab");
  expect(text, {sample, "", "@daily x"}, {"60 * * * * x", "* * * * x", "* 24 * * * x", "@DAILY x"});
  EXPECT_EQ(Language("g.abnf", text).count(sample), "1");
  EXPECT_EQ(report(text), "");
}

TEST(AbnfErrors, SayWhereAndHowToMend) {
  const Files cases = {
      {"", R"(1:1 this file defines no rule | a rule is written `name = "text"`)"},
      {"s = <any text>",
       "1:5 a prose value cannot be run | replace it with ABNF that matches what it describes"},
      {"s = a | b", R"(1:7 expected an element or `/`, found "|" | alternatives are separated)"},
      {"s = 'a'", "a string takes double quotes"},
      {"s ::= a", "1:2 expected `=` after `s` | write `s = ...`"},
      {"s = a\nb c", "2:2 expected `=` after `b` | a line that continues a rule is indented"},
      {"s = a\n/ c", R"(2:1 expected the name of a rule, found "/" | a line that continues)"},
      {"s = a t = b", "each definition starts on a line of its own"},
      {"s = a /\nt = b", "1:8 the rule ends where an element should follow"},
      {"s = [a\nt = b", "1:5 this `[` is never closed | add `]`"},
      {"s = (a]", "1:7 expected an element, `/` or `)`"},
      {"s = \"a", "1:5 this string is not closed on its line"},
      {"s = 1#a", R"(write `a *("," a)`)"},
      {"s = 3*2a", "1:5 the lower bound is above the upper bound | write `2*3`"},
      {"s = %b12", "1:8 expected a binary digit"},
      {"s = %q1", "1:6 expected `b`, `d`, `x`, `s` or `i`"},
      {"s = %x39-30", "1:5 this range is reversed"},
      {"s = %x30-39.41", "a value is one range, or one dotted sequence"},
      {"s = %xFFFFFFFFFFFFFFFFFF", "beyond the last code point"},
      {"s = SP\ns = SP", "2:1 `s` is defined twice | rename one, or write `=/`"},
      {"a-b = SP\nA_b = SP", "names ignore case, and `-` is `_`, so this is `a-b`"},
      {"s =/ SP", "1:1 `=/` adds to `s`, which is not defined"},
      {"s = hier-prat\nhier-part = SP",
       "1:5 `hier-prat` is not defined | did you mean `hier-part`?"},
      {"s = no-such", "write `no-such = ...`"},
  };
  for (const auto& [text, expected] : cases) {
    EXPECT_EQ(Language("g.abnf", text).status(), api::Status::Invalid) << text;
    EXPECT_THAT(report(text), HasSubstr(expected));
  }
}

TEST(AbnfErrors, ComeSeveralToARun) {
  EXPECT_THAT(report("a = (b\nb = <x> <y>\nc = | d\n  e\nd = %x\n"),
              testing::MatchesRegex("1:5 .*\n2:5 .*\n2:9 .*\n3:5 .*\n5:7 [^\n]*"));
}

TEST(AbnfErrors, LimitsHold) {
  for (const std::string& body : {std::string(1'000'000, '('), std::string(1'000'000, '['),
                                  "10000001SP"s, "*99999999999999999999999SP"s}) {
    EXPECT_EQ(Language("g.abnf", "s = " + body).status(), api::Status::Limit);
  }
  const size_t deepest = grammar::kMaxNesting - 1;
  const std::string nest = "s = " + std::string(deepest, '[') + "SP" + std::string(deepest, ']');
  expect(nest, {" "}, {"  "});
  EXPECT_EQ(Language("g.abnf", nest + "\ns =/ SP").status(), api::Status::Limit);
}

}  // namespace
}  // namespace sevm::test
