// Ambiguity reports, and the formats that print every alternative.
#include "cli/fixture.h"

namespace sevm::cli {
namespace {

using testing::EndsWith;
using testing::HasSubstr;

class Ambiguous : public CliTest {
 protected:
  std::string report(const std::string& grammar, const std::string& input) const {
    save("g.sevm", grammar);
    return run("sevm parse g.sevm", input).err;
  }
};

TEST_F(Ambiguous, RivalsForOneSpanAreOpened) {
  EXPECT_THAT(run("sevm parse '" SEVM_SOURCE_DIR "/grammars/c.sevm'", "void f() { a * b; }").err,
              EndsWith(R"(
      |            ^~~~~~
  note: one reading: (declaration (_specifiers "a") (init_declarator "* b") ";")
  note: another:     (expression_statement (multiply "a * b") ";")
)"));
}

TEST_F(Ambiguous, DanglingElseOverSeveralLines) {
  EXPECT_EQ(report(R"(layout = r" \n"; rule main = s; rule_dyn s;
                      #[part_of(s, 0)] rule if = "if", s!;
                      #[part_of(s, 0)] rule both = "if", s!, "else", s!;
                      #[part_of(s, 0)] rule x = "x";)",
                   "if if x\nelse x"),
            R"(<stdin>:1:1: warning: `s` is ambiguous here, in `main`
    1 | if if x
      | ^~~~~~~
  note: the span ends on line 2
  note: one reading: (if "if" (both "if x\nelse x"))
  note: another:     (both "if" (if "if x") "else" (x "x"))
)");
}

TEST_F(Ambiguous, OnlyTheSmallestOfNestedSpansIsShown) {
  EXPECT_EQ(run("sevm parse sum.sevm", "n+n+n+n+n").err,
            R"(<stdin>:1:1: warning: `e` is ambiguous here
    1 | n+n+n+n+n
      | ^~~~~
  note: one reading: (e "n+n") "+" (e "n")
  note: another:     (e "n") "+" (e "n+n")
<stdin>: warning: 2 more ambiguities are not shown
)");
}

TEST_F(Ambiguous, LongReadingsShowBothEnds) {
  EXPECT_THAT(report(R"(rule s = a* | _b; rule a = .; rule _b = .*;)", std::string(99, 'x') + "y"),
              EndsWith(R"(
  note: one reading: (_b "xxxxxxxxxxxxxxxxxxxx"..."xxxxxxxxxxxxxxxxxxxy")
  note: another:     (a "x") (a "x") (a "x") (a "x") ... (a "x") (a "y")
)"));
}

TEST_F(Ambiguous, ALabelIsNamedAfterItsRule) {
  EXPECT_THAT(report(R"(rule s = f: (a | b); rule a = "x"; rule b = "x";)", "x"),
              HasSubstr("`s` is ambiguous here"));
}

TEST_F(Ambiguous, ReadingsThatLookAlikeSaySo) {
  EXPECT_THAT(report(R"(rule s = a(1) | a(2); rule a(n) = "x";)", "x"),
              HasSubstr("they differ in arguments"));
}

using WholeForest = CliTest;

TEST_F(WholeForest, AsJsonAndGraphviz) {
  save("g.sevm", R"(rule s = a | s; token a = .+;)");
  const Outcome json = run("sevm parse g.sevm --format forest --ambiguity error", "\"\\N&lt;\n");
  EXPECT_EQ(json.status, 0);
  EXPECT_EQ(
      json.out,
      R"({"nodes":[{"id":0,"kind":"sequence","start":0,"end":8,"children":[1]},)"
      R"({"id":1,"kind":"rule","rule":"s","start":0,"end":8,"children":[3]},)"
      R"({"id":2,"kind":"rule","rule":"a","start":0,"end":8,"text":"\"\\N&lt;\n","children":[]},)"
      R"({"id":3,"kind":"choice","start":0,"end":8,"children":[1,2]}]})"
      "\n");
  EXPECT_EQ(run("sevm parse g.sevm --format dot", "\"\\N&lt;\n").out, R"(digraph forest {
  ordering=out;
  node [shape=box];
  0 [label="", shape=circle, width=0.15];
  0 -> 1;
  1 [label="s 0..8\n\"\\\"\\\\N&amp;lt;\\n\""];
  1 -> 3;
  2 [label="a 0..8\n\"\\\"\\\\N&amp;lt;\\n\""];
  3 [label="or", shape=diamond, color=red];
  3 -> 1 [style=dashed];
  3 -> 2 [style=dashed];
}
)");
}

TEST_F(WholeForest, LongLeavesAreClipped) {
  save("g.sevm", "rule s = .*;");
  EXPECT_THAT(run("sevm parse g.sevm --format forest", std::string(255, 'x') + "é").out,
              HasSubstr('"' + std::string(255, 'x') + R"(","clipped":true)"));
}

TEST_F(WholeForest, IsTheSameOnEveryEngine) {
  save("g.sevm", R"(rule e = e, op: "+", e | n(2) | n(1); rule n(k) = "n";)");
  const std::string command = "sevm parse g.sevm --format forest --engine ";
  const std::string expected = run(command + "interp -O0", "n+n+n+n").out;
  EXPECT_THAT(expected, HasSubstr(R"("kind":"label_start","label":"op")"));
  for (const char* engine : {"interp", "jit", "gll", "sgtdbf"}) {
    EXPECT_EQ(run(command + engine, "n+n+n+n").out, expected) << engine;
  }
}

TEST_F(WholeForest, AMillionDeep) {
  save("g.sevm", R"(rule s = "[", s?, "]";)");
  const std::string input = std::string(1'000'000, '[') + std::string(1'000'000, ']');
  EXPECT_THAT(run("sevm parse g.sevm --format forest | tail -c 200", input).out,
              HasSubstr(R"({"id":1000000,"kind":"rule","rule":"s","start":999999,)"));
}

}  // namespace
}  // namespace sevm::cli
