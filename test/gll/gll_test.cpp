// What is particular to GLL: its lowering, its counters and its trace. The conformance cases and
// the property test judge its trees.
#include <gmock/gmock.h>

#include "backends/gll/engine.h"
#include "vm/fixture.h"

namespace sevm::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

constexpr const char* kSums = R"(
  rule_dyn e;
  #[part_of(e, 1)] rule add = e!, "+", e;
  #[part_of(e, 2)] rule mul = e!, "*", e;
  #[part_of(e, 3)] token n = r"0-9";
)";

Parsed by_gll(const std::string& grammar, std::string input, const opt::Options& options = {}) {
  return {grammar, std::move(input), {api::EngineKind::Gll}, options};
}

/// The engine without the API around it.
struct Bare {
  explicit Bare(const std::string& grammar)
      : session(Parsed::compile(grammar)->program(), {}, {}, budget), engine(session) {}

  std::string lowered(std::string_view rule) {
    return engine.lowered(session.program().module().find(rule));
  }

  Budget budget;
  runtime::Session session;
  gll::Engine engine;
};

TEST(GllLowering, RepetitionStaysInItsRule) {
  EXPECT_EQ(Bare(R"(rule s = ("a" | "b")*;)").lowered("s"),
            "rule s\n"
            "  s ::= L3\n"
            "  L3: shared alt L5 | L6 | L7\n"
            "  L5: match \"a\" -> L3\n"
            "  L6: match \"b\" -> L3\n"
            "  L7: pop\n");
}

TEST(GllLowering, LeftRecursiveMembersAreLoops) {
  Bare bare(kSums);
  EXPECT_THAT(bare.lowered("e"), HasSubstr("  e ::= L5\n"
                                           "    loop e^1 -> L3\n"
                                           "    loop e^2 -> L4\n"
                                           "  e^2 ::= L5\n"
                                           "    loop e^2 -> L4\n"));
  EXPECT_THAT(bare.engine.lowered({}), HasSubstr("goal\n  L1: call e -> L2\n"));
}

TEST(GllLowering, ListsWhatTheBaseGrammarDoesNotReach) {
  Bare bare(R"(rule main = with(x) e, t; rule_dyn e; token t = "t";
                     extension x { #[part_of(e, 0)] rule b = "b"; })");
  EXPECT_THAT(bare.lowered("main"), HasSubstr("run StmtWith"));
  EXPECT_THAT(bare.lowered("b"), HasSubstr("match \"b\""));
  EXPECT_THAT(bare.lowered("t"), HasSubstr("The scanner matches it."));
}

TEST(Gll, LoopsKeepPrecedence) {
  Parsed parsed = by_gll(kSums, "1+2*3+4");
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_EQ(parsed.sexp(), R"((add (add (n "1") (mul (n "2") (n "3"))) (n "4")))");
  EXPECT_EQ(parsed["stack_nodes"], 4);
  EXPECT_EQ(parsed["edges"], 4);
  EXPECT_EQ(parsed["pops"], 7);
}

TEST(Gll, ALeftOperandOfLowerPrecedenceIsCalled) {
  const std::string grammar = std::string(kSums) + R"(#[part_of(e, 3)] rule post = e^0, "!";)";
  EXPECT_EQ(by_gll(grammar, "1*2+3!").count(), Parsed(grammar, "1*2+3!").count());
  EXPECT_EQ(by_gll(grammar, "1*2+3!").count(), "3");
}

TEST(Gll, RepetitionNeedsNoStack) {
  const Parsed parsed = by_gll(R"(rule s = ("a" | "aa")*;)", repeated("a", 1000));
  EXPECT_EQ(parsed.status(), api::Status::Ok);
  EXPECT_EQ(parsed["stack_nodes"], 1);
  EXPECT_LT(parsed["descriptors"], 4000);
}

TEST(Gll, LookaheadSavesDescriptorsAndPops) {
  const std::string grammar = R"(rule s = "a", s | "b", s | ();)";
  const std::string input = repeated("ab", 100);
  const Parsed with = by_gll(grammar, input);
  const Parsed without = by_gll(grammar, input, opt::Options().without(opt::Feature::Lookahead));
  EXPECT_EQ(with["pops"], 201);
  EXPECT_EQ(without["pops"], 201 * 202 / 2);
  EXPECT_LT(with["descriptors"] * 10, without["descriptors"]);
}

TEST(Gll, SetsAreAtMostQuadratic) {
  const Parsed small = by_gll(kCubic, repeated("a", 40));
  const Parsed large = by_gll(kCubic, repeated("a", 80));
  EXPECT_EQ(large["stack_nodes"], 80);
  EXPECT_EQ(large["pops"], 80 * 81 / 2);
  EXPECT_LT(large["descriptors"], small["descriptors"] * 9 / 2);
  EXPECT_LT(large["edges"], small["edges"] * 9 / 2);
}

TEST(Gll, RejectsInTheWordsOfTheVm) {
  for (const char* input : {"", "1+", "1+2*x", "12"}) {
    EXPECT_EQ(render(by_gll(kSums, input).diagnostic()), render(Parsed(kSums, input).diagnostic()));
  }
}

TEST(Gll, TracesAContingentPop) {
  Bare bare(R"(rule s = e, e, "a"; rule e = ();)");
  std::vector<std::string> steps;
  bare.session.trace = [&](Position position, std::string_view step) {
    steps.push_back(fmt::format("{} {}", position, step));
  };
  bare.session.start("a", true);
  ASSERT_TRUE(bare.engine.run());
  EXPECT_EQ(steps.front(), "0 L1 of the goal on the root: call s -> L2");
  EXPECT_THAT(steps, Contains(HasSubstr("0   reuse e@0, with an edge to")));
  EXPECT_THAT(steps, Contains(HasSubstr("0   contingent pop to")));
  EXPECT_THAT(steps.back(), testing::EndsWith("accept"));
}

}  // namespace
}  // namespace sevm::test
