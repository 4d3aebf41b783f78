#include "cli/fixture.h"

namespace sevm::cli {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::MatchesRegex;
using testing::Not;
using testing::StartsWith;

using Usage = CliTest;
using Check = CliTest;
using Mir = CliTest;

TEST_F(Usage, VersionAndHelpGoToStandardOutput) {
  EXPECT_THAT(run("sevm --version").out, MatchesRegex("sevm [0-9]+\\.[0-9]+\\.[0-9]+\n"));
  const Outcome help = run("sevm parse --help");
  EXPECT_EQ(help.status, 0);
  EXPECT_THAT(help.out, HasSubstr("--max-memory"));
}

TEST_F(Usage, ACommandAndAGrammarAreRequired) {
  for (const char* command : {"sevm", "sevm pasre list.sevm", "sevm parse", "sevm check"}) {
    const Outcome outcome = run(command);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, AllOf(StartsWith("sevm: error: "), HasSubstr("--help"))) << command;
  }
}

TEST_F(Usage, AnUnknownCommandIsNamed) {
  EXPECT_THAT(run("sevm pasre list.sevm").err, HasSubstr("there is no command \"pasre\""));
}

TEST_F(Usage, ABadValueNamesItsFlag) {
  for (const std::string flag :
       {"--format yaml", "--engine steam", "--ambiguity maybe", "--encoding klingon", "-O 3",
        "--max-memory 0", "--max-memory 5X", "--max-memory -1", "--max-memory 1e30T", "--timeout 0",
        "--timeout nan", "--timeout 1s", "-j 0", "-j 1.5", "--disable leo,nothing"}) {
    const Outcome outcome = run("sevm parse list.sevm " + flag, "1");
    EXPECT_EQ(outcome.status, 2) << flag;
    EXPECT_THAT(outcome.err, StartsWith("sevm: error: " + flag.substr(0, flag.find(' ')))) << flag;
    EXPECT_EQ(outcome.out, "") << flag;
  }
}

TEST_F(Usage, StandardInputIsReadOnce) {
  EXPECT_EQ(run("sevm parse list.sevm - -", "1").status, 2);
}

TEST_F(Usage, FlagsGoAnywhereAndTheLastWins) {
  save("one", "1");
  const Outcome outcome =
      run("sevm parse -O0 --disable leo,vectors list.sevm --format json --max-memory 1.5GiB one "
          "--no-cache -j2 --timeout=60 --format count one");
  EXPECT_EQ(outcome.err, "");
  EXPECT_EQ(outcome.out, "1\n1\n");
}

TEST_F(Check, AGoodGrammarIsSilent) {
  const Outcome outcome = run("sevm check list.sevm");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.out + outcome.err, "");
}

TEST_F(Check, ErrorsHaveAPlaceAndExitTwo) {
  save("bad.sevm", "rule s = t;");
  for (const std::string command : {"check", "mir", "parse"}) {
    const Outcome outcome = run("sevm " + command + " bad.sevm");
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, StartsWith("bad.sevm:1:10: error: "));
  }
  EXPECT_EQ(run("sevm check missing.sevm").status, 2);
}

TEST_F(Check, WarningsExitZero) {
  save("g.sevm", R"g(rule_dyn e; #[part_of(e, 1)] rule n = "n";
                     #[part_of(e, 9)] rule group = "(", e, ")";)g");
  const Outcome outcome = run("sevm check g.sevm");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr(": warning: "));
}

TEST_F(Mir, PrintsAGrammarOrOneRule) {
  save("g.sevm", R"(rule first = "a"; rule second = "b";)");
  EXPECT_THAT(run("sevm mir g.sevm -O0 --format text").out,
              AllOf(HasSubstr("first"), HasSubstr("second"), HasSubstr("StmtReduce")));
  EXPECT_THAT(run("sevm mir g.sevm -O0 --start second --rule second").out,
              AllOf(Not(HasSubstr("first")), HasSubstr("second")));
  const Outcome missing = run("sevm mir g.sevm --rule third");
  EXPECT_EQ(missing.status, 2);
  EXPECT_THAT(missing.err, HasSubstr("third"));
}

}  // namespace
}  // namespace sevm::cli
