#include "opt/passes/passes.h"

#include <gmock/gmock.h>

#include <array>
#include <random>

#include "compile.h"

namespace sevm::mir {
namespace {

using testing::HasSubstr;
using testing::Not;

/// Runs the passes one by one, with the verifier after each, and then all of them again.
Module optimise(Module module) {
  Budget budget;
  for (const opt::Pass& pass : opt::kPasses) {
    opt::run_passes(module, budget, {&pass, 1});
    EXPECT_EQ(summary(verify(module, budget)), "") << "after " << pass.name;
  }
  Module again = module;
  opt::run_passes(again, budget);
  EXPECT_EQ(print(again), print(module));
  return module;
}

std::string optimised(const std::string& body) {
  return listing(optimise(compile("rule s = " + body + ";")), "s");
}

TEST(Passes, FuseOnlyTheCharactersOfOneLiteral) {
  EXPECT_EQ(optimised(R"("né", "x")"), R"(
s: {
  #0: CtlMatchLiteral "né" => #2, #1
  #1: CtlStop
  #2: CtlMatchChar 'x' => #3, #1
  #3: StmtReduce R(:s)
      CtlStop
}
)");
}

TEST(Passes, FlattenForksAndThreadJumps) {
  EXPECT_EQ(optimised(R"(("a" | ("b" | () | ()))*)"), R"(
s: {
  #0: CtlFork #1, #3, #4
  #1: CtlMatchChar 'a' => #0, #2
  #2: CtlStop
  #3: CtlMatchChar 'b' => #0, #2
  #4: StmtReduce R(:s)
      CtlStop
}
)");
}

TEST(Passes, DropDeadValuesButNothingThatCanFail) {
  EXPECT_THAT(optimised("x@ ., (x@ .)*"), Not(HasSubstr("%")));
  EXPECT_THAT(optimised("x@ ., .{int(x), 5}"), HasSubstr("StmtInt"));
  EXPECT_THAT(optimised(". / ()"), testing::AllOf(HasSubstr("CtlChoose"), HasSubstr("StmtCommit")));

  Module module = compile("rule s = x@ ., where(int(x) > len(x));");
  Rule rule = *module.rules.at(0);
  rule.blocks.at(2).control.operands = {{}, {}};
  Budget budget;
  opt::drop_dead_values(rule, budget);
  EXPECT_THAT(print(module, rule), testing::AllOf(HasSubstr("StmtInt"), Not(HasSubstr("StmtLen"))));
}

TEST(Passes, LeaveEarlierRulesAndOtherModulesAlone) {
  const Module base = compile(R"(rule a = "aa"; rule b = "bb";)");
  Module copy = base;
  Budget budget;
  opt::run_passes(copy, budget, opt::kPasses, RuleId(1));
  EXPECT_EQ(copy.rules[0], base.rules[0]);
  EXPECT_THAT(listing(copy, "b"), HasSubstr("CtlMatchLiteral"));
  EXPECT_THAT(listing(base, "b"), Not(HasSubstr("CtlMatchLiteral")));
}

/// Each `E` in a form stands for another expression.
std::string random_expression(std::mt19937& random, int depth) {
  constexpr std::array kLeaves = {"\"ab\"",
                                  ".",
                                  "()",
                                  "=x",
                                  "t",
                                  "s(n + 1)",
                                  "<!(\"a\" | ())",
                                  "where(len(x) > n || column == 1 && n != 2)",
                                  "x@ .",
                                  "y@ ."};
  constexpr std::array kForms = {
      "E, E",  "E, E, E", "E | E",    "E / E / E",    "E - E",      "E % E",       "E?",
      "E*",    "E+",      "E?+",      "(., E)*+",     "(E, .)++",   "E{0}",        "E{1,3}",
      "E{2,}", "E{n}",    "E{n,}",    "E{int(x), n}", "E{0,99}",    "E{99}",       "&E",
      "!E",    "x@ E",    "y@ E, =y", "f: E",         "with(=x) E", "without(t) E"};
  if (depth == 0) return kLeaves.at(random() % kLeaves.size());
  std::string text;
  for (const char each : std::string_view(kForms.at(random() % kForms.size()))) {
    text += each == 'E' ? "(" + random_expression(random, random() % 3 == 0 ? 0 : depth - 1) + ")"
                        : std::string(1, each);
  }
  return text;
}

TEST(Passes, RandomGrammarsVerifyAtEveryStage) {
  std::mt19937 random(1);
  for (int round = 0; round < 1500 && !HasFailure(); ++round) {
    const std::string text =
        "token t = .; rule s(n) = x@ ., (" + random_expression(random, 6) + ");";
    SCOPED_TRACE(text);
    optimise(compile(text));
  }
}

TEST(Passes, DamagedGrammarsAreRefusedOrVerify) {
  const std::string whole = R"(#![bytes] layout = r"^\0-\x7f\-"; longest_match t; rule_dyn e();
    extension x { #[part_of(e, 1)] token t { parse i"é\u{41}" /* c */ % <!"a"; } } // d
    rule s(n) = x@ e!, f: =x{1,n} / with(x) s(-len(x) * 2)++ - where(n >= 1 && 'a');)";
  std::mt19937 random(1);
  int accepted = 0;
  for (int round = 0; round < 4000; ++round) {
    std::string text = whole;
    if (round % 8 != 0) text.replace(text.find("'a'"), 3, "n < 3");
    const size_t at = random() % text.size();
    text.replace(at, random() % 4, whole.substr(random() % whole.size(), random() % 4));
    if (round % 5 == 0) text.resize(at);
    Diagnostics diagnostics;
    if (try_compile(text, diagnostics)) ++accepted;
  }
  EXPECT_GT(accepted, 20);
}

}  // namespace
}  // namespace sevm::mir
