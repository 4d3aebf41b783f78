// The VM's bounds, by its counters: linear where a grammar allows it, and never worse than cubic.
#include "vm/fixture.h"

namespace sevm::test {
namespace {

using api::EngineKind;
using opt::Feature;

struct ListGrammar {
  const char* name;
  const char* grammar;
  const char* item;
  const char* last;
};

constexpr ListGrammar kLists[] = {
    {"left", R"(rule l = l, ",", "n" | "n";)", "n,", "n"},
    {"right", R"(rule l = "n" | "n", ",", l;)", "n,", "n"},
    {"right_with_more_lookahead", R"(rule s = l, ",", ";"; rule l = "n" | "n", ",", l;)", "n,",
     ";"},
    {"right_before_empty_rules",
     R"(rule s = l, ",", ";"; rule l = "n" | "n", ",", l, e, f; rule e = (); rule f = e, e;)", "n,",
     ";"},
    {"right_before_an_option", R"(rule s = l, ",", ";"; rule l = "n" | "n", ",", l, "!"?;)", "n,",
     ";"},
    {"right_through_two_rules", R"(rule s = l, ",", ";"; rule l = "n" | "n", ",", m; rule m = l;)",
     "n,", ";"},
    {"right_with_two_separators", R"(rule s = l, r",:", ";"; rule l = "n" | "n", ("," | ":"), l;)",
     "n,n:", ";"},
    {"right_beside_another_reading",
     R"(rule s = l, ",", ";" | ("n", ",")*, "!"; rule l = "n" | "n", ",", l;)", "n,", ";"},
    {"right_with_unbounded_lookahead", R"(rule s = l, "n"*, "!" - "?"; rule l = "n", l | "x";)",
     "n", "x!"},
    {"right_through_an_extension", R"(rule s = "a", ("x", with(e) s)?; extension e {})", "ax", "a"},
    {"right_through_a_removal", R"(rule s = "a", ("x", without(s) s)?;)", "ax", "a"},
    {"right_that_may_be_empty", R"(rule s = l, "n", ";"; rule l = () | "n", l;)", "n", ";"},
};

class Lists : public testing::TestWithParam<ListGrammar> {};

TEST_P(Lists, TakeLinearWorkAndMemory) {
  const auto& [name, grammar, item, last] = GetParam();
  for (const opt::Options& options :
       {opt::Options(), opt::Options::unoptimised(), opt::Options().without(Feature::StackPath)}) {
    Parsed small(grammar, repeated(item, 1000) + last, {EngineKind::Interp}, options);
    Parsed large(grammar, repeated(item, 10000) + last, {EngineKind::Interp}, options);
    EXPECT_EQ(large.count(), "1");
    EXPECT_LT(large.work(), 11 * small.work());
    EXPECT_LT(large.statistics().forest_bytes, 11 * small.statistics().forest_bytes);
  }
}

TEST_P(Lists, HaveTheSameTreeWithoutLeo) {
  const auto& [name, grammar, item, last] = GetParam();
  const std::string input = repeated(item, 60) + last;
  const opt::Options general = opt::Options().without(Feature::StackPath);
  const std::string tree =
      Parsed(grammar, input, {EngineKind::Interp}, general.without(Feature::Leo)).sexp();
  EXPECT_EQ(Parsed(grammar, input, {EngineKind::Interp}, general).sexp(), tree);
  EXPECT_EQ(Parsed(grammar, input).sexp(), tree);
}

INSTANTIATE_TEST_SUITE_P(Recursion, Lists, testing::ValuesIn(kLists),
                         [](const auto& info) { return info.param.name; });

TEST(Leo, KeepsEveryParseOfAnAmbiguousRightRecursion) {
  for (const char* grammar :
       {R"(rule s = l, "n", ";"; rule l = "n" | "n", l | "n", "n", l;)",
        R"(rule s = l, l; rule l = "n" | "n", l | ";";)",
        R"(rule s = l, ";"; rule l = i | i, l, e; rule i = "n" | "nn"; rule e = ();)"}) {
    const std::string input = repeated("n", 50) + ";";
    Parsed plain(grammar, input, {EngineKind::Interp}, opt::Options().without(Feature::Leo));
    Parsed leo(grammar, input);
    EXPECT_NE(plain.count(), "0") << grammar;
    EXPECT_EQ(leo.count(), plain.count()) << grammar;
    EXPECT_EQ(leo.sexp(), plain.sexp()) << grammar;
  }
}

TEST(Chart, TheWorstCaseIsCubic) {
  for (const opt::Options& options : {opt::Options(), opt::Options::unoptimised()}) {
    const api::ParseOptions recognise = {EngineKind::Interp, true};
    const Parsed small(kCubic, repeated("a", 50), recognise, options);
    const Parsed large(kCubic, repeated("a", 150), recognise, options);
    EXPECT_LT(large.work(), 30 * small.work());
  }
}

TEST(Chart, EqualTasksMerge) {
  Parsed parsed(R"(rule s = (a | b)*; rule a = "a"; rule b = "aa";)", repeated("a", 80));
  EXPECT_EQ(parsed.count(), "37889062373143906");  // The 81st Fibonacci number.
  EXPECT_LT(parsed.work(), 2000U);
}

TEST(Chart, DeadEntriesAreFreed) {
  // Two readings run side by side to the end, so the stack path never gets its turn.
  const Parsed parsed(R"g(rule s = a, "!" | b, "?"; rule a = x*; rule b = y*;
                          rule x = "(", x?, ")"; rule y = "(", y?, ")";)g",
                      repeated("(())", 50000) + "?", {EngineKind::Interp, true});
  EXPECT_EQ(parsed.status(), api::Status::Ok);
  EXPECT_GT(parsed["entries"], 100000U);
  EXPECT_LT(parsed["most_entries"], 5000U);
}

TEST(Chart, EntriesSurviveCollectionBehindABarrier) {
  // Both p and q wait for the one call of `list`, which has ambiguous items of its own.
  Parsed parsed(R"g(rule s = p | q; rule p = o, list, "!"; rule q = "[", list, "?"; rule o = "[";
                    rule list = (i, ";")*; rule i = "(", i, ")" | x | y;
                    rule x = "<", z, ">"; rule y = c, z, "}"; rule c = "<"; rule z = "z"+;)g",
                "[" + repeated("((<zzzzzzzzzzzzzz>));", 5000) + "?");
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_GT(parsed["collections"], 0U);
}

TEST(StackPath, ADeterministicGrammarNeverForks) {
  Parsed parsed(R"(import "json.sevm"; rule main = value;)",
                R"({"a": [1, 2.5, {"b": null}], "c": ""})");
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_EQ(parsed["forks"], 0U);
}

TEST(StackPath, APredictionIsWorkedOutOnce) {
  Parsed parsed(R"(rule s = (a, "x", "y", "1" | b, "x", "y", "2")*; rule a = "n"; rule b = "n";)",
                repeated("nxy1nxy2", 500));
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_EQ(parsed["forks"], 0U);
  EXPECT_EQ(parsed["predictions"], 1000U);
  EXPECT_LE(parsed["prediction_misses"], 4U);
}

TEST(StackPath, LeavesExponentialEmptyTreesToTheChart) {
  std::string grammar = R"(rule s = "x", r0; rule r60 = ();)";
  for (int i = 0; i < 60; ++i) grammar += fmt::format("rule r{0} = r{1}, r{1};", i, i + 1);
  Parsed parsed(grammar, "x");
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_LT(parsed.work(), 2U * 60 * 60);
}

TEST(Scanner, ALiteralThatCannotBeReachedStillCompetes) {
  EXPECT_EQ(Parsed(R"(longest_match; rule s = "a", "a" | "aa"{0}, "b";)", "aa").count(), "0");
}

TEST(Subsets, StopMergingAtTheBudget) {
  const std::string grammar = R"(rule s = r"ab"*, "a")" + repeated(R"(, r"ab")", 40) + ";";
  std::string input;
  for (unsigned i = 0; i < 3000; ++i) input += (i * i * 2654435761U >> 20 & 1) != 0 ? 'a' : 'b';
  Parsed parsed(grammar, input + "a" + repeated("b", 40), {EngineKind::Interp},
                {.state_budget = 100});
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_LT(parsed["states"], 300U);
}

}  // namespace
}  // namespace sevm::test
