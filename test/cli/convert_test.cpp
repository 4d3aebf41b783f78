#include "cli/fixture.h"

namespace sevm::cli {
namespace {

using testing::HasSubstr;

TEST_F(CliTest, ConvertPrintsAGrammarWithTheSameTrees) {
  save("n.abnf", "whole-number = 1*DIGIT\r\n");
  const Outcome outcome =
      run("sevm convert n.abnf >n.sevm && for g in n.abnf n.sevm; do "
          "printf 1 | sevm parse $g --format sexp; done");
  EXPECT_EQ(outcome.out, "(whole_number (DIGIT \"1\"))\n(whole_number (DIGIT \"1\"))\n");
}

TEST_F(CliTest, ConvertWarnsOfARenamedMainAndRefusesSevm) {
  save("m.peg", "S <- main  main <- 'a'");
  EXPECT_THAT(run("sevm convert m.peg").err, HasSubstr("m.peg:1:12: warning: `main` is renamed"));
  const Outcome refused = run("sevm convert sum.sevm");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("only ABNF and PEG grammars are converted"));
}

}  // namespace
}  // namespace sevm::cli
