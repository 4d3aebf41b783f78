// The text of each warning of `sevm check`, and the grammars about which it must keep silent.
#include "cli/fixture.h"

namespace sevm::cli {
namespace {

using testing::EndsWith;
using testing::HasSubstr;
using testing::StartsWith;

class Lint : public CliTest {
 protected:
  /// Without the excerpts.
  std::string warnings(const std::string& grammar, const std::string& file = "g.sevm") const {
    save(file, grammar);
    const Outcome outcome = run("sevm check " + file);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    std::istringstream lines(outcome.err);
    std::string text;
    for (std::string line; std::getline(lines, line);) {
      if (line.find(" | ") != 5) text += line + "\n";
    }
    return text;
  }
};

const std::string kLayout = "layout = \" \";\n";
const std::string kSums = R"(rule_dyn e;
#[part_of(e, 1)] rule add = e!, "+", e;
#[part_of(e, 9)] rule one = "1";
)";

TEST_F(Lint, ShippedGrammarsHaveNoWarning) {
  int checked = 0;
  for (const auto& file : std::filesystem::directory_iterator(SEVM_SOURCE_DIR "/grammars")) {
    const std::filesystem::path ending = file.path().extension();
    if (ending != ".sevm" && ending != ".abnf" && ending != ".peg") continue;
    EXPECT_EQ(run("sevm check '" + file.path().string() + "'").err, "");
    ++checked;
  }
  EXPECT_GE(checked, 10);
}

TEST_F(Lint, Unused) {
  save("g.sevm", "rule a = \"a\";\nrule b = \"b\";");
  EXPECT_EQ(run("sevm check g.sevm").err, R"(g.sevm:2:6: warning: rule `b` is unused
    2 | rule b = "b";
      |      ^
  help: call it from a rule that `a` reaches, or remove it
)");
  EXPECT_EQ(run("sevm parse g.sevm", "a").err, "");
  EXPECT_EQ(warnings(R"(rule a = "a"; extension x { })"),
            R"(g.sevm:1:25: warning: extension `x` is unused
  help: put it in force by `with(x)`, or remove it
)");
}

TEST_F(Lint, UsedWithoutBeingCalled) {
  save("library.sevm", R"(rule x = "x"; rule y = "y";)");
  EXPECT_EQ(warnings(R"(import "library.sevm"; rule a = x;)"), "");
  EXPECT_EQ(warnings(R"(layout = blank; token blank = " "; rule a = "a";)"), "");
  EXPECT_EQ(warnings(R"(longest_match t; token t = "ab"; rule a = "a"; rule r = "if" | "do";)"),
            "");
  EXPECT_EQ(warnings(R"(rule a = c@ .*, with(=c) d; rule_dyn d; rule b = "b";)"), "");
  EXPECT_EQ(warnings("a = LWSP HEXDIG\n", "g.abnf"), "");
}

TEST_F(Lint, UnproductiveNamesOnlyTheCause) {
  EXPECT_EQ(warnings("rule s = a;\nrule a = \"(\", b; rule b = a;"),
            R"(g.sevm:2:6: warning: `a` is unproductive: it can never match
  note: every way through it calls `a` or `b` again
  help: add an alternative that ends the recursion
)");
  EXPECT_EQ(warnings("rule_dyn a;"),
            R"(g.sevm:1:10: warning: `a` is unproductive: it can never match
  note: it has no members
  help: write `#[part_of(a, 0)]` before a rule
)");
}

TEST_F(Lint, Cycle) {
  EXPECT_EQ(warnings(R"(rule a = "x"?, b | "a"; rule b = a;)"),
            R"(g.sevm:1:16: warning: `a` can derive itself and nothing else, which is a cycle
  note: `a` -> `b` -> `a` gives infinitely many trees
  help: remove this call, or make something beside it consume input
)");
  EXPECT_THAT(warnings(kSums + R"(#[part_of(e, 5)] rule sign = "-"?, e!;)"), HasSubstr("cycle"));
  EXPECT_EQ(warnings(kSums + R"(#[part_of(e, 5)] rule sign = "-"?, e;)"), "");
  EXPECT_EQ(warnings(R"(rule s = a(3); rule a(n) = where(n > 0), a(n - 1) | "a";)"), "");
}

TEST_F(Lint, RepeatedNullable) {
  EXPECT_EQ(warnings(R"(rule a = b*; rule b = "b"?;)"),
            R"(g.sevm:1:10: warning: `b` is repeated, but is nullable: it can match nothing
  note: an empty node that is repeated gives infinitely many trees
  help: make it consume input: require what is optional in it, or repeated zero times
)");
  EXPECT_THAT(warnings("a = *[\"x\"]\n", "g.abnf"), HasSubstr("this expression is repeated"));
  EXPECT_EQ(warnings(R"(rule a = b % ",", b{3}, (b - "")*; rule b = "b"?;)"), "");
}

TEST_F(Lint, RepeatedClass) {
  EXPECT_EQ(
      warnings(kLayout + R"(rule n = r"0-9"+;)"),
      R"(g.sevm:2:10: warning: layout is skipped between the characters of this repeated class, as `n` is a rule
  help: declare `n` with `token`, or move the repetition into one
)");
  EXPECT_THAT(warnings(kLayout + R"(rule n = (!"'", . | "''")*;)"), HasSubstr("repeated class"));
  EXPECT_EQ(warnings(R"(rule n = r"0-9"+;)"), "");
  EXPECT_EQ(warnings(kLayout + R"(rule a = n, r"\r\n"+, (n | .)*; token n = r"0-9"+;)"), "");
}

TEST_F(Lint, KeywordRunsIntoAWord) {
  const std::string words = kLayout + "token name = r\"a-z\"+;\n";
  EXPECT_EQ(warnings(words + R"(rule a = "let", name;)"),
            R"(g.sevm:3:10: warning: the keyword "let" can run into the `name` after it
  note: "letx" would be read as "let" and then "x"
  help: write `longest_match name;`, which also reserves the keywords
)");
  EXPECT_THAT(warnings(words + R"(rule a = (b | c)*; token b = "pass"; rule c = "-"?, name;)"),
              HasSubstr(R"("pass" can run into)"));
  EXPECT_EQ(warnings(words + R"(rule a = "let", name; longest_match name;)"), "");
  EXPECT_EQ(warnings(words + R"(rule a = "let", "(", name;)"), "");
}

TEST_F(Lint, EnclosedCall) {
  EXPECT_EQ(warnings(kSums + R"(#[part_of(e, 5)] rule at = e!, "[", e % ",", "]";)"),
            R"(g.sevm:4:37: warning: this `e` is enclosed, but admits only precedence 6 or more
  note: that leaves out `add`, which has 1
  help: write `e^0` to admit every member, or `e^6` if this is meant
)");
  EXPECT_EQ(
      warnings(kSums + R"(#[part_of(e, 9)] rule box = "[", e, "]";)"),
      R"(g.sevm:4:34: warning: no member of `e` has precedence 10 or more, so this never matches
  help: write `e^0` to admit every member
)");
  EXPECT_EQ(warnings(kSums + R"(#[part_of(e, 5)] rule at = "[", e^6, "]", e, "!"?;)"), "");
}

TEST_F(Lint, UnreachableAlternative) {
  EXPECT_EQ(warnings(R"(rule a = "a"* / "b" / "c";)"),
            R"(g.sevm:1:17: warning: this alternative can never be reached
  note: it comes after one that cannot fail, at g.sevm:1:10
  help: put that one last, or make it consume input
)");
  EXPECT_EQ(warnings(R"(rule a = "ab" / "c" / "ab";)"),
            R"(g.sevm:1:23: warning: this alternative can never be reached
  note: it is the same as the one at g.sevm:1:10
  help: remove it
)");
  EXPECT_EQ(warnings("A <- 'in' / 'int'", "g.peg"),
            R"(g.peg:1:13: warning: this alternative can never be reached
  note: wherever it matches, an earlier one does, such as the one at g.peg:1:6
  help: move it before that one, or remove it
)");
  for (const std::string choice : {R"(b / "if")", R"(i"in" / "INT")",
                                   R"(b, "1", "2"? / b, "1", "3")", R"("1" / "2" / r"12", "3")"}) {
    EXPECT_THAT(warnings("rule a = b, (" + choice + R"(); rule b = r"a-z"+;)"),
                HasSubstr("never be reached"))
        << choice;
  }
}

TEST_F(Lint, ReachableAlternatives) {
  EXPECT_EQ(warnings(R"(rule a = "int" / "in" / i"in" / r"a-z", "1" / "b" / !"c" / "c";)"), "");
  EXPECT_EQ(warnings(R"(longest_match; rule a = "<" / "<=";)"), "");
  EXPECT_EQ(warnings(kLayout + R"(rule a = "ab" / "a", "b";)"), "");
}

TEST_F(Lint, AnImportedRuleThatIsAlsoATokenIsWarnedOfOnce) {
  save("p.peg", "A <- 'a' / 'ab'");
  const std::string found = warnings(R"(import "p.peg"; rule s = A, t; token t = A;)");
  EXPECT_THAT(found, StartsWith("p.peg:1:12: "));
  EXPECT_EQ(found.find("warning"), found.rfind("warning"));
}

TEST_F(Lint, LongChainsAreFollowedAndManyWarningsCounted) {
  std::string grammar = "rule main = \"a\";\nrule r5000 = \"r\";\n";
  for (int i = 0; i < 5000; ++i) {
    grammar += "rule r" + std::to_string(i) + " = r" + std::to_string(i + 1) + " / \"x\";\n";
  }
  EXPECT_THAT(warnings(grammar), EndsWith(" more warnings are not shown\n"));
}

}  // namespace
}  // namespace sevm::cli
