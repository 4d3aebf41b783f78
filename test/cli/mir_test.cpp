#include "cli/fixture.h"

namespace sevm::cli {
namespace {

using testing::HasSubstr;
using testing::Not;
using Mir = CliTest;

TEST_F(Mir, RunsTheFrozenFileOfVersion1) {
  save(
      "in",
      R"x(c + βγ + b; ECHO hi hi; 2 .. .. <123; [ab a]; {* + *}; '#[part_of(item, 2)] rule at = "@";' @)x");
  for (const std::string engine : {"interp", "interp -O0", "jit", "gll", "sgtdbf"}) {
    EXPECT_EQ(
        run("sevm parse '" SEVM_SOURCE_DIR "/test/mir/version1.mir' in --format sexp --engine " +
            engine)
            .out,
        R"x((main (sum (sum (name (word "c")) op: "+" (name (word "βγ"))) op: "+" (name )x"
        R"x((word "b"))) (echo first: (word "hi")) (count (pair "<123")) (peg "[ab a]") )x"
        R"x((more (sum (star "*") op: "+" (star "*"))) (given (at "@"))))x"
        "\n")
        << engine;
  }
}

TEST_F(Mir, EveryShippedGrammarReadsBackToTheSameText) {
  for (const auto& entry : std::filesystem::directory_iterator(SEVM_SOURCE_DIR "/grammars")) {
    const std::filesystem::path ending = entry.path().extension();
    if (ending != ".sevm" && ending != ".abnf" && ending != ".peg") continue;
    for (const std::string mir : {"sevm mir ", "sevm mir -O0 "}) {
      const Outcome first = run(mir + "'" + entry.path().string() + "' | tee a.mir");
      ASSERT_THAT(first.out, testing::StartsWith("sevm-mir 1\n"));
      EXPECT_TRUE(run(mir + "a.mir").out == first.out) << mir << entry.path();
    }
  }
}

TEST_F(Mir, StartsAndRejectsAsItsGrammarDoes) {
  save("g.abnf", "top = Two-Digits \"x\"\nTwo-Digits = 2DIGIT\n");
  run("sevm mir g.abnf > g.MIR");
  for (const char* input : {"12", "1y"}) {
    const Outcome wanted = run("sevm parse g.abnf --start two-digits", input);
    const Outcome found = run("sevm parse g.MIR --start two-digits", input);
    EXPECT_LE(found.status, 1);
    EXPECT_EQ(found.out + found.err, wanted.out + wanted.err);
  }
}

TEST_F(Mir, ShowsWhatAPassLeaves) {
  save("g.sevm", R"(rule s = x@ "ab";)");
  EXPECT_THAT(run("sevm mir g.sevm --after fuse-literals").out,
              testing::AllOf(HasSubstr("CtlMatchLiteral"), HasSubstr("StmtCurrPos")));
  EXPECT_THAT(run("sevm mir g.sevm --after drop-dead-values --rule s").out,
              testing::AllOf(testing::StartsWith("s: {"), Not(HasSubstr("StmtCurrPos"))));
}

TEST_F(Mir, GivesTheLineOfEachBlock) {
  save("g.sevm", "rule s = \"a\",\r\n  \"b\"; // \x1b");
  EXPECT_EQ(run("sevm mir g.sevm -O0 --lines --rule s").out, R"(s: {
  #0: CtlMatchChar 'a' => #2, #1  // g.sevm:1: rule s = "a",
  #1: CtlStop  // g.sevm:1
  #2: CtlMatchChar 'b' => #3, #1  // g.sevm:2: "b"; // \x1b
  #3: StmtReduce R(:s)  // g.sevm:1: rule s = "a",
      CtlStop
}
)");
}

TEST_F(Mir, DrawsTheGraphWithTextAsText) {
  save("g.sevm", R"(rule s = "\"\\N&lt;", r"\p{L}"; rule_dyn e;)");
  const std::string graph = run("sevm mir g.sevm --format dot").out;
  EXPECT_THAT(graph, HasSubstr("r0b0 -> r0b2;\n    r0b0 -> r0b1 [style=dashed"));
  EXPECT_LT(graph.size(), 1000U);
  if (run("command -v dot").status != 0) GTEST_SKIP() << "Graphviz is not installed";
  const Outcome drawn = run("sevm mir g.sevm --format dot --lines | dot -Tsvg");
  EXPECT_EQ(drawn.err, "");
  EXPECT_THAT(drawn.out, HasSubstr(R"(CtlMatchLiteral &quot;\&quot;\\N&amp;lt;&quot;)"));
}

TEST_F(Mir, ListsNativeCode) {
  EXPECT_THAT(run("sevm mir list.sevm --format llvm").out, HasSubstr("\ndefine "));
  EXPECT_THAT(run("sevm mir list.sevm --format asm").out, HasSubstr(".text"));
  const Outcome alone = run("cp '" SEVM_BINARY "' alone; ./alone mir list.sevm --format llvm");
  EXPECT_EQ(alone.status, 4);
  EXPECT_THAT(alone.err, HasSubstr("the JIT cannot run"));
}

TEST_F(Mir, SaysWhichFlagsDoNotFit) {
  const std::pair<std::string, std::string> cases[] = {
      {"--after fuse", "fuse-literals, drop-dead-values, thread-jumps"},
      {"--after thread-jumps -O0", "the passes are off"},
      {"--format asm --rule list", "--rule does not apply to --format asm"},
      {"--format dot --engine gll", "do not apply to --engine gll"},
  };
  for (const auto& [flags, error] : cases) {
    const Outcome outcome = run("sevm mir list.sevm " + flags);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(error));
  }
}

}  // namespace
}  // namespace sevm::cli
