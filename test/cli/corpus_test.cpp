// `sevm test`: the format of a corpus, the report, and --update.
#include "cli/fixture.h"

namespace sevm::cli {
namespace {

using testing::EndsWith;
using testing::HasSubstr;
using testing::StartsWith;

std::string example(const std::string& input, const std::string& result = "") {
  return "===\nx\n===\n" + input + "\n---\n" + result + "\n";
}

std::string with_crlf(const std::string& text) {
  std::string result;
  for (const char byte : text) result += byte == '\n' ? "\r\n" : std::string(1, byte);
  return result;
}

constexpr const char* kOne = R"((list first: (n "1")))";

class CorpusTest : public CliTest {
 protected:
  Outcome test(const std::string& corpus, const std::string& arguments = "list.sevm") const {
    save("c", corpus);
    return run("sevm test " + arguments + " c");
  }
};

TEST_F(CorpusTest, TheFirstReleasedFormatStillPasses) {
  const std::string frozen = SEVM_SOURCE_DIR "/test/cli/frozen/";
  const Outcome outcome = run("sevm test '" + frozen + "words.sevm' '" + frozen + "first.corpus'");
  EXPECT_EQ(outcome.out + outcome.err, "rules covered: 4 of 4\n8 passed, 0 failed\n");
  EXPECT_EQ(outcome.status, 0);
}

TEST_F(CorpusTest, AnotherTreeIsShownAsADiff) {
  const Outcome outcome = test(example("1", kOne) + example("1,2,3,4,5,6,7", R"(
      (list first: (n "1") (n "2") (n "3") (n "4") (n "5") (n "0") (n "7")))"));
  EXPECT_EQ(outcome.out, R"(c:8:1: error: "x" has another tree
    ...
      (n "3")
      (n "4")
      (n "5")
  -   (n "0")
  +   (n "6")
      (n "7"))

rules covered: 2 of 2
1 passed, 1 failed
)");
  EXPECT_EQ(outcome.status, 1);
}

TEST_F(CorpusTest, ALongDiffIsCut) {
  EXPECT_THAT(test(example(numbers(5000), kOne)).out, HasSubstr("more changed lines: 4941\n"));
}

TEST_F(CorpusTest, EachKindOfFailureIsNamed) {
  EXPECT_THAT(test(example("1")).out, HasSubstr("\"x\" has no expected result"));
  EXPECT_THAT(test(example("1,", kOne)).out, HasSubstr("was rejected\n<input>:1:3: error: "));
  EXPECT_THAT(test(example("1", "rejected")).out, HasSubstr("accepted, but should be rejected"));
  EXPECT_THAT(test(example("1,", "rejected at 1:1")).out,
              HasSubstr("another place\n  - rejected at 1:1\n  + rejected at 1:3\n"));
  EXPECT_THAT(test(example("n", R"(ambiguous (e "n"))"), "sum.sevm").out,
              HasSubstr("is not ambiguous\n  - ambiguous\n"));
  EXPECT_THAT(test(example("n+n+n", R"((e (e (e "n") (e "n")) (e "n")))"), "sum.sevm").out,
              HasSubstr("is ambiguous\n  + ambiguous\n"));
}

TEST_F(CorpusTest, AMalformedCorpusIsPlacedAndNeverUpdated) {
  const std::pair<std::string, std::string> cases[] = {
      {"text\n", "c:7:1: error: expected a tree"},
      {"===\n===\n", "c:8:1: error: expected the name"},
      {"===\ny\n1\n---\n", "c:9:1: error: expected `===` to end the header"},
      {"===\ny\n:skip\n===\n", "c:9:1: error: unknown attribute \":skip\""},
      {"===\ny\n===\n1\n" + example("1"), "c:8:1: error: this example has no `---`"},
      {"===\ny\n:quoted\n===\n1\n---\n", "c:11:1: error: expected a string"},
      {"(a (b \"\")\n", "c:7:10: error: expected a node or `)`"},
      {"(a \"\"))\n", "c:7:7: error: expected the next example"},
      {"(a ; note\n)\n", "c:7:4: error: expected a node or `)`"},
      {"(a \"b\n", "c:7:4: error: this string does not end"},
      {"(a \"\\u{d800}\")", "c:7:5: error: this is not a valid escape"},
      {"(a \"\\x", "c:7:5: error: this is not a valid escape"},
      {"rejected at 1:0", "c:7:15: error: expected LINE:COLUMN"}};
  for (const auto& [tail, error] : cases) {
    const Outcome outcome = test(example("1") + tail, "--update list.sevm");
    EXPECT_THAT(outcome.err, StartsWith(error));
    EXPECT_EQ(outcome.status, 2);
    EXPECT_EQ(load("c"), example("1") + tail);
  }
  EXPECT_THAT(test("text\n").err, StartsWith("c:1:1: error: expected an example"));
  EXPECT_THAT(test("; none\n").err, StartsWith("c: error: the corpus has no examples"));
}

TEST_F(CorpusTest, TheOtherCorporaStillRun) {
  const Outcome outcome = test(example("1", kOne), "list.sevm missing");
  EXPECT_THAT(outcome.err, StartsWith("missing: error: cannot read the file"));
  EXPECT_THAT(outcome.out, EndsWith("1 passed, 0 failed\n"));
  EXPECT_EQ(outcome.status, 2);
}

TEST_F(CorpusTest, AnUpdateChangesOnlyResultsInAnyEncoding) {
  const auto corpus = [](const std::string& stale, const std::string& missing) {
    return "; 😀\n" + example("1", kOne) + example("2", "; a\n  " + stale + " ; b") +
           "===\ny\n===\n3,\n---" + missing;
  };
  const std::string before = corpus("(old\n(n \"2\"))", "");
  const std::string after = corpus("(list\n  first: (n \"2\"))", "\nrejected at 1:3");
  for (const std::string encoding : {"UTF-8", "UTF-16LE", "UTF-16BE"}) {
    for (const bool crlf : {false, true}) {
      save("before", "\xEF\xBB\xBF" + (crlf ? with_crlf(before) : before));
      save("after", "\xEF\xBB\xBF" + (crlf ? with_crlf(after) : after));
      const Outcome outcome = run("to() { iconv -f UTF-8 -t " + encoding + " $1; }; to before >c" +
                                  " && sevm test --update list.sevm c && to after | cmp - c" +
                                  " && sevm test list.sevm c");
      EXPECT_EQ(outcome.status, 0) << encoding << outcome.out << outcome.err;
      EXPECT_THAT(outcome.out, HasSubstr("updated 2 results in \"c\"\n"));
    }
  }
}

TEST_F(CorpusTest, AnUpdateNeverChangesAVerdict) {
  const std::string corpus = example("1,", kOne) + example("1", "rejected");
  const Outcome outcome = test(corpus, "--update list.sevm");
  EXPECT_THAT(outcome.out, EndsWith("0 passed, 2 failed\n"));
  EXPECT_EQ(load("c"), corpus);
}

TEST_F(CorpusTest, AnUpdateKeepsLinksAndPermissions) {
  save("c", example("n+n+n"));
  const Outcome outcome =
      run("chmod 664 c; ln -s c link; sevm test --update sum.sevm link; stat -c '%F %a' link c");
  EXPECT_THAT(outcome.out, HasSubstr("warning: \"x\" is recorded as ambiguous\n"));
  EXPECT_THAT(outcome.out, EndsWith("symbolic link 777\nregular file 664\n"));
  EXPECT_THAT(load("c"), HasSubstr("---\nambiguous\n(e\n"));
}

TEST_F(CorpusTest, AFailedUpdateLosesNothing) {
  save("c", example(numbers(500)));
  const Outcome outcome = run("(ulimit -f 4; sevm test --update list.sevm c); echo $?; ls -A");
  EXPECT_EQ(outcome.err, "c: error: cannot update the file: file too large\n");
  EXPECT_THAT(outcome.out, HasSubstr("0 passed, 1 failed\n2\n"));
  EXPECT_THAT(outcome.out, testing::Not(HasSubstr(".tmp")));
  EXPECT_EQ(load("c"), example(numbers(500)));
  EXPECT_EQ(run("sevm test --update list.sevm -", example("1")).status, 2);
}

TEST_F(CorpusTest, EveryByteAndAnyDepthReadBack) {
  save("g.sevm", "#![bytes]\ntoken byte = .; rule all = all?, byte;");
  std::ostringstream input;
  for (int i = 0; i < 256 * 200; ++i) input << "\\x" << std::hex << i / 16 % 16 << i % 16;
  const std::string corpus = "===\nx\n:quoted\n===\n\"" + input.str() + "\"\n---\n";
  EXPECT_EQ(test(corpus, "--update g.sevm").status, 0);
  EXPECT_EQ(run("sevm test g.sevm c").out, "rules covered: 2 of 2\n1 passed, 0 failed\n");
}

TEST_F(CorpusTest, ALimitFailsOnlyItsExample) {
  std::string sum = "n";
  for (int i = 0; i < 1000; ++i) sum += "+n";
  const Outcome outcome =
      test(example(sum) + example("n", R"((e "n"))"), "--max-memory 4M sum.sevm");
  EXPECT_THAT(outcome.out, HasSubstr("--max-memory"));
  EXPECT_THAT(outcome.out, EndsWith("1 passed, 1 failed\n"));
  EXPECT_EQ(outcome.status, 3);
}

TEST_F(CorpusTest, CoverageCountsTheRulesThatLeaveNodes) {
  save("g.sevm", R"(layout = blank; token blank = " "; token digit = r"0-9"; token n = digit+;
                    rule main = !peek, (_used | _missed | dead, "!" | any); rule peek = "?";
                    rule _used = n; rule _missed = "m"; rule dead = n; rule unused = "u";
                    rule_dyn any; #[part_of(any, 0)] rule member = "a";)");
  EXPECT_EQ(test(example(" 1", R"((main (n "1")))"), "g.sevm").out,
            "rules covered: 3 of 7; no example covers:\n  _missed dead unused member\n"
            "1 passed, 0 failed\n");
}

TEST_F(CorpusTest, AnImportWithACorpusAnswersForItsOwnRules) {
  save("g.sevm", R"(import "list.sevm"; rule main = n;)");
  const std::string corpus = example("1", R"((main (n "1")))");
  EXPECT_THAT(test(corpus, "g.sevm").out, StartsWith("rules covered: 2 of 3"));
  save("list.corpus", example("1", kOne));
  EXPECT_THAT(test(corpus, "g.sevm").out, StartsWith("rules covered: 1 of 1\n"));
}

TEST_F(CorpusTest, FindsTheGrammarsOwnCorpus) {
  const Outcome none = run("sevm test list.sevm");
  EXPECT_THAT(none.err, HasSubstr("looked for list.sevm.corpus and list.corpus\n"));
  EXPECT_EQ(none.status, 2);
  save("list.corpus", example("1", "rejected"));
  EXPECT_EQ(run("sevm test list.sevm").status, 1);
  save("list.sevm.corpus", example("1", kOne));
  EXPECT_EQ(run("sevm test list.sevm").status, 0);
}

}  // namespace
}  // namespace sevm::cli
