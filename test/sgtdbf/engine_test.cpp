// What the paper promises of the work done, and what this engine shows of its steps.
#include "backends/sgtdbf/engine.h"

#include <array>
#include <regex>

#include "api/engines.h"
#include "vm/fixture.h"

namespace sevm::test {
namespace {

const api::ParseOptions kParse = {api::EngineKind::Sgtdbf};
const api::ParseOptions kRecognize = {api::EngineKind::Sgtdbf, true};
constexpr std::array kCounters = {"graph_nodes", "edges", "edge_sets", "edge_set_visits",
                                  "edge_visits"};
constexpr const char* kArithmetic = R"g(
    rule_dyn e;
    #[part_of(e, 1)] rule add = e!, "+", e;
    #[part_of(e, 2)] rule power = e, "^", e!;
    #[part_of(e, 3)] rule atom = "a" | "(", e^0, ")";)g";

/// No counter grows by more than `factor` from the one input to the other, constants aside.
void expect_growth(const std::string& grammar, const std::string& small, const std::string& large,
                   double factor) {
  const Parsed before(grammar, small, kRecognize);
  const Parsed after(grammar, large, kRecognize);
  ASSERT_EQ(after.status(), api::Status::Ok);
  for (const char* counter : kCounters) {
    EXPECT_LE(after[counter], 1.05 * factor * static_cast<double>(before[counter])) << counter;
  }
}

TEST(Work, IsThatOfTable2) {
  const std::pair<size_t, std::array<uint64_t, 5>> rows[] = {
      {50, {201, 151, 51, 40475, 3726}},
      {100, {401, 301, 101, 328450, 14951}},
      {200, {801, 601, 201, 2646900, 59901}},
  };
  for (const auto& [length, paper] : rows) {
    const Parsed parsed(kCubic, repeated("a", length), kRecognize);
    for (size_t i = 0; i < kCounters.size(); ++i) {
      EXPECT_LE(parsed[kCounters[i]], 2 * paper[i]) << kCounters[i] << " at " << length;
      EXPECT_GE(2 * parsed[kCounters[i]], paper[i]) << kCounters[i] << " at " << length;
    }
  }
}

TEST(Work, IsCubicWithAnEmptyAlternative) {
  expect_growth(R"(rule s = s, s, s | s, s | "a" | ();)", repeated("a", 50), repeated("a", 100), 8);
}

TEST(Work, IsLinearOnTheUnfactoredGrammarOfSection72) {
  std::string grammar = R"(rule s = e+; rule e = "a")";
  for (int i = 0; i < 30; ++i) grammar += fmt::format(R"( | e, "<{}>", e)", i);
  grammar += ";";
  expect_growth(grammar, repeated("a", 1000), repeated("a", 10000), 10);
  // The thirty productions share their first node.
  EXPECT_LE(Parsed(grammar, repeated("a", 1000), kRecognize)["graph_nodes"], 3010U);
}

TEST(Work, IsLinearOnTheLrGrammarOfSection73) {
  const auto nested = [](size_t depth) {
    return repeated("a+(", depth) + "a" + repeated(")", depth);
  };
  expect_growth(R"g(rule s = e; rule e = e, "+", f | f; rule f = "a" | "(", e, ")";)g",
                nested(1000), nested(10000), 10);
}

TEST(Work, IsLinearUnderPrecedence) {
  expect_growth(kArithmetic, repeated("a+a^a^", 300) + "a", repeated("a+a^a^", 3000) + "a", 10);
  expect_growth(kArithmetic, repeated("a^", 300) + "a", repeated("a^", 3000) + "a", 10);
}

TEST(Work, AListNeedsNoEdgeSetOfItsOwn) {
  EXPECT_EQ(Parsed(R"(rule s = "a" % ",";)", repeated("a,", 99) + "a", kParse)["edge_sets"], 1U);
}

TEST(Work, DoesNotGrowWithTheSubsetsOfARule) {
  const Parsed parsed(
      R"(rule s = (x | y)*, x)" + repeated(", (x | y)", 40) + R"(; rule x = "a"; rule y = "a";)",
      repeated("a", 100), kRecognize);
  EXPECT_EQ(parsed.status(), api::Status::Ok);
  EXPECT_LE(parsed["graph_nodes"], 100U * 90);
}

TEST(Memory, DeadNodesAreFreed) {
  const auto peak = [](size_t items) {
    return Parsed(kArithmetic, repeated("(a^a)+", items) + "a", kRecognize).statistics().peak_bytes;
  };
  EXPECT_LE(peak(100'000), peak(5'000) + 4096);
}

TEST(Memory, AMillionDeep) {
  Parsed parsed(R"g(rule s = "(", s, ")" / "a";)g",
                repeated("(", 1'000'000) + "a" + repeated(")", 1'000'000), kParse);
  EXPECT_EQ(parsed.count(), "1");
}

TEST(Memory, CollectionsKeepEveryDerivation) {
  const std::string input = repeated("a", 90);
  EXPECT_EQ(Parsed(kCubic, input, kParse).count(), Parsed(kCubic, input).count());
}

TEST(Memory, TheLimitHolds) {
  const api::ParseOptions limited = {api::EngineKind::Sgtdbf, false, {.max_memory = 16 << 20}};
  EXPECT_EQ(Parsed(kCubic, repeated("a", 20'000), limited).status(), api::Status::Limit);
  EXPECT_EQ(Parsed(R"(rule s = w(0); rule w(n) = w(n + 1) | "a";)", "a", limited).status(),
            api::Status::Limit);
}

TEST(Precedence, ALaterCallWithALowerMinimumExpandsTheRest) {
  const std::string grammar =
      std::string(R"(rule main = e^3, "+a" | n, e^0; rule n = ();)") + kArithmetic;
  EXPECT_EQ(Parsed(grammar, "a+a", kParse).count(), "2");
  EXPECT_EQ(Parsed(grammar, "a^a+a", kParse).count(), "1");
}

TEST(Rejections, ReadAsTheVms) {
  for (const char* input : {"", "a+", "(a^a", "a)", "a+(a^^a)"}) {
    EXPECT_EQ(render(Parsed(kArithmetic, input, kParse).diagnostic()),
              render(Parsed(kArithmetic, input).diagnostic()));
  }
}

/// Numbers the items in order of appearance, as the slots' own numbers are the optimiser's.
std::string renumbered(std::string text) {
  const std::regex item("@[0-9]+");
  std::smatch found;
  for (int number = 1; std::regex_search(text, found, item); ++number) {
    text = std::regex_replace(text, std::regex(found.str() + "\\b"), fmt::format("#{}", number));
  }
  return text;
}

TEST(Listing, ShowsSharedPrefixesAndLists) {
  const auto grammar = Parsed::compile(R"(rule s = s, s, s | s, s | "a", "b"*;)");
  EXPECT_EQ(renumbered(api::lowered_text(*grammar, kParse, {})), R"(sort s -> #1, #2
  #1 s -> #3
  #2 "a" -> #4, reduce s
  #3 s -> #5, reduce s
  #4 "b" -> #4, reduce s  // list
  #5 s -> reduce s
)");
}

TEST(Trace, TellsTheStepsOfSection27) {
  const auto grammar = Parsed::compile(R"(rule s = a, "b"; rule a = "a";)");
  Budget budget;
  runtime::Session session(grammar->program(), grammar->options(), {}, budget);
  std::string steps;
  session.trace = [&](Position level, std::string_view step) {
    steps += fmt::format("{}: {}\n", level, step);
  };
  session.start("ab", true);
  EXPECT_TRUE(sgtdbf::Engine(session).run());
  EXPECT_EQ(renumbered(steps), R"(0: expect #1 s
0: expand #1 s
0: expect #2 a
0: expand #2 a
0: expect #3 "a"
0: #3 "a" matches
1: reduce a
1: follow edge to #2 a
1: move from #2 a to #4 "b"
1: #4 "b" matches
2: reduce s
2: follow edge to #1 s
2: move from #1 s to #5 end of input
2: #5 end of input matches
2: #6 accept: the parse is complete
)");
}

}  // namespace
}  // namespace sevm::test
