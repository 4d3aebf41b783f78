// Hard grammars and inputs on every engine, through the public API. Where a case must be cheap, a
// cap on memory or a counter says so.
#include <gmock/gmock.h>
#include <sys/mman.h>

#include <vector>

#include "capi/fixture.h"

namespace sevm::test {
namespace {

using testing::HasSubstr;

constexpr uint64_t kMiB = 1 << 20;

std::string text_of(Parser& parser) { return std::string(parser.diagnostics().text()); }

/// For an input that does not outlive the call, so that its parse cannot be read.
Status status_of(Parser& parser, const std::string& input) { return parser.parse(input); }

class EveryEngine : public testing::TestWithParam<Engine> {
 protected:
  static Parser parser_for(std::string_view grammar, uint64_t max_memory, double timeout = 0) {
    return Parser(Grammar::from_text(grammar, {.no_cache = true, .max_memory = 64 * kMiB}),
                  {.engine = GetParam(), .max_memory = max_memory, .timeout_seconds = timeout});
  }
  static bool is_peg() { return GetParam() == Engine::Peg; }

  /// `endless` reaches each limit, and the parser then still takes `easy`.
  static void expect_limits(std::string_view grammar, std::string_view endless,
                            std::string_view easy) {
    Parser small = parser_for(grammar, 4 * kMiB);
    for (int round = 0; round < 2; ++round) {
      EXPECT_EQ(small.parse(endless), Status::Limit);
      EXPECT_THAT(text_of(small), HasSubstr("memory limit of 4M"));
      EXPECT_EQ(small.parse(easy), Status::Ok);
    }
    Parser hurried = parser_for(grammar, 1024 * kMiB, 0.02);
    EXPECT_EQ(hurried.parse(endless), Status::Limit);
    EXPECT_THAT(text_of(hurried), HasSubstr("time limit"));
  }
};

TEST_P(EveryEngine, StopsTheCubicCase) {
  if (is_peg()) GTEST_SKIP() << "left recursion";
  expect_limits(kCubic, std::string(20000, 'a'), "aaaa");
}

TEST_P(EveryEngine, StopsAParameterThatGrowsWithoutInput) {
  if (is_peg()) GTEST_SKIP() << "left recursion";
  expect_limits(R"(rule s = "!", a(0) | "x"; rule a(n) = a(n + 1) | "x", "y";)", "!x", "x");
}

TEST_P(EveryEngine, StopsAtItsMemoryLimit) {
  if (is_peg()) GTEST_SKIP() << "left recursion";
  const std::string input(20000, 'a');
  EXPECT_EQ(parser_for(kCubic, 8 * kMiB).parse(input), Status::Limit);
  EXPECT_EQ(parser_for(R"(rule main = s(0); rule s(n) = s(n + 1) | "a";)", 8 * kMiB).parse("a"),
            Status::Limit);
}

TEST_P(EveryEngine, StopsDeepNesting) {
  Parser parser = parser_for(R"g(rule s = "(", s, ")" | "x";)g", kMiB);
  EXPECT_EQ(status_of(parser, std::string(1000000, '(')), Status::Limit);
  EXPECT_EQ(parser.parse("(x)"), Status::Ok);
}

TEST_P(EveryEngine, NeedsNoExponentialAutomaton) {
  const std::string body = R"(r"ab"*, "a")" + repeated(R"(, r"ab")", 40) + ";";
  std::vector<std::string> grammars = {"rule s = t; token t = " + body};
  if (!is_peg()) grammars.push_back("rule s = " + body);
  for (const std::string& grammar : grammars) {
    Parser parser = parser_for(grammar, 32 * kMiB);
    const std::string lead = repeated("abbaaab", 100);
    const std::string input = lead + "a" + std::string(40, 'b');
    ASSERT_EQ(parser.parse(input), Status::Ok) << text_of(parser);
    EXPECT_EQ(parser.count(), "1");
    EXPECT_EQ(status_of(parser, lead + "b" + std::string(40, 'a')), Status::Rejected);
  }
}

TEST_P(EveryEngine, TakesTwentySixOptionalLiterals) {
  std::string grammar = R"(rule s = "a"?)";
  for (char letter = 'b'; letter <= 'z'; ++letter) grammar += std::string(", \"") + letter + "\"?";
  Parser parser = parser_for(grammar + ";", 8 * kMiB);
  ASSERT_EQ(parser.parse("acegz"), Status::Ok);
  EXPECT_EQ(parser.count(), "1");
  EXPECT_EQ(parser.parse("acb"), Status::Rejected);
}

TEST_P(EveryEngine, RejectsALongUnterminatedStringOrComment) {
  Parser parser = parser_for(R"(layout = " " | "/*", (!"*/", .)*, "*/";
                                token text = "'", r"^'"*, "'"; rule s = text*;)",
                             8 * kMiB);
  for (const std::string opening : {"'", "/*"}) {
    EXPECT_EQ(status_of(parser, opening + repeated("/* a", kMiB / 4)), Status::Rejected);
  }
}

TEST_P(EveryEngine, TakesRightRecursionInATokenOrAPredicate) {
  std::vector<std::string> grammars = {R"(rule s = t; token t = "a", t?;)",
                                       R"(rule s = t; token t = x@ "a", =x, t?;)"};
  if (!is_peg()) grammars.emplace_back(R"(rule s = &(l, !.), "a"*; rule l = "a", l?;)");
  for (const std::string& grammar : grammars) {
    Parser parser = parser_for(grammar, 64 * kMiB);
    EXPECT_EQ(status_of(parser, std::string(50000, 'a')), Status::Ok) << grammar << text_of(parser);
  }
}

INSTANTIATE_TEST_SUITE_P(Limits, EveryEngine,
                         testing::Values(Engine::Auto, Engine::Interp, Engine::Jit, Engine::Gll,
                                         Engine::Sgtdbf, Engine::Elr, Engine::Peg));

TEST(Limits, CountingAndPickingStop) {
  std::string grammar = R"(rule r40 = x | y; rule x = ""; rule y = "";)";
  for (int i = 0; i < 40; ++i) {
    const std::string next = "r" + std::to_string(i + 1);
    grammar.append("rule r" + std::to_string(i))
        .append(" = ")
        .append(next)
        .append(", " + next + ";");
  }
  Parser parser(Grammar::from_text(grammar + R"(rule main = r0 | "a";)"),
                {.engine = Engine::Interp, .max_memory = 4 * kMiB, .timeout_seconds = 1});
  ASSERT_EQ(parser.parse(""), Status::Ok);
  EXPECT_EQ(thrown_by([&] { parser.count(); }), Status::Limit);
  ASSERT_EQ(parser.parse(""), Status::Ok);
  EXPECT_EQ(thrown_by([&] { parser.tree(); }), Status::Limit);
  ASSERT_EQ(parser.parse("a"), Status::Ok);
  EXPECT_EQ(parser.count(), "1");
}

TEST(Limits, DecodedTextIsCharged) {
  Parser parser(Grammar::from_text("rule s = t; token t = .*;"),
                {.engine = Engine::Interp, .encoding = "latin1", .max_memory = kMiB});
  EXPECT_EQ(status_of(parser, std::string(kMiB, '\xE9')), Status::Limit);
  EXPECT_THAT(text_of(parser), HasSubstr("memory limit"));
  for (int round = 0; round < 20; ++round) {
    EXPECT_EQ(status_of(parser, std::string(kMiB / 16, '\xE9')), Status::Ok);
  }
}

TEST(Limits, AnInputBeyondThePositionsIsRefusedUnread) {
  constexpr size_t kSize = 4095 * kMiB + 1;
  void* input = mmap(nullptr, kSize, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  ASSERT_NE(input, MAP_FAILED);
  Parser parser(shipped("json"));
  EXPECT_EQ(parser.parse({static_cast<const char*>(input), kSize}), Status::Limit);
  EXPECT_THAT(text_of(parser), HasSubstr("4095M"));
  munmap(input, kSize);
  EXPECT_EQ(parser.parse("[]"), Status::Ok);
}

}  // namespace
}  // namespace sevm::test
