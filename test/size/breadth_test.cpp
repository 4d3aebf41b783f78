// Grammars of thousands of rules or terminals take memory in proportion, and are read correctly.
#include "vm/fixture.h"

namespace sevm::test {
namespace {

using api::EngineKind;

/// The grammar is `first`, thousands of `item`, and `last`, in which `$` is their number.
struct Breadth {
  const char* name;
  const char* first;
  const char* item;
  const char* last;
  const char* input;
  const char* rejection;
};

constexpr Breadth kBreadths[] = {
    {"keywords", "rule s = ", R"("$;" | )", R"("x";)", "1249;", "1249"},
    {"competitors", R"(longest_match w; token w = r"a-z0-9"+; rule s = )", R"("$" | )", "w;", "12",
     "12;"},
    {"ordered", "rule s = ", R"("$;" / )", R"("x";)", "1249;", "1249"},
    {"optional", "rule s = ", R"("$;"?, )", R"("x";)", "7;1249;x", "8;7;x"},
    {"members", "rule_dyn s;", R"(#[part_of(s, 0)] rule r$ = "$;";)", "", "1249;", "1249"},
    {"left_corners", "", R"(rule r$ = r~ | "$;";)", R"(rule r$ = "x";)", "x", "y"},
    {"tails", "", R"(rule r$ = "$;", r~?;)", R"(rule r$ = "x";)", "0;1;2;", "0;2;"},
};

std::string grammar_of(const Breadth& breadth, size_t items) {
  std::string last = breadth.last;
  if (const size_t at = last.find('$'); at != std::string::npos)
    last.replace(at, 1, std::to_string(items));
  return breadth.first + numbered(breadth.item, items) + last;
}

class Thousands : public testing::TestWithParam<Breadth> {};

TEST_P(Thousands, TakeMemoryInProportion) {
  const Breadth& breadth = GetParam();
  const auto small = Parsed::compile(grammar_of(breadth, 1250));
  const auto large = Parsed::compile(grammar_of(breadth, 5000));
  for (const EngineKind engine : {EngineKind::Interp, EngineKind::Gll, EngineKind::Sgtdbf,
                                  EngineKind::Elr, EngineKind::Peg}) {
    const auto peak = [&](const std::shared_ptr<const api::Grammar>& grammar) {
      api::Parser parser(grammar, {.engine = engine});
      EXPECT_EQ(parser.parse(breadth.rejection, "input"), api::Status::Rejected);
      EXPECT_EQ(parser.parse(breadth.input, "input"), api::Status::Ok)
          << render(parser.diagnostic());
      EXPECT_EQ(printed_count(parser), "1");
      return parser.statistics().peak_bytes;
    };
    // A table that outgrows the heap takes a whole huge page.
    EXPECT_LT(peak(large), 5 * peak(small) + (24 << 20)) << name_of(engine);
  }
}

INSTANTIATE_TEST_SUITE_P(Limits, Thousands, testing::ValuesIn(kBreadths),
                         [](const auto& info) { return info.param.name; });

/// The budget is polled once in so many steps, so polls count all kinds of work.
uint64_t polls_of(const std::string& grammar, const std::string& input, EngineKind engine,
                  api::Status status) {
  api::Parser parser(Parsed::compile(grammar), {.engine = engine});
  uint64_t polls = 0;
  parser.budget().on_poll([&] { ++polls; });
  EXPECT_EQ(parser.parse(input, "input"), status);
  return polls;
}

TEST(Work, ARejectionAmongThousandsOfOperatorsIsLinear) {
  const auto polls = [](size_t operators) {
    return polls_of(R"(rule_dyn e; #[part_of(e, 1)] rule x = "x";)" +
                        numbered(R"(#[part_of(e, 0)] rule r$ = e!, "$;", e;)", operators),
                    "x7;x?", EngineKind::Interp, api::Status::Rejected);
  };
  EXPECT_LT(polls(4000), 8 * polls(1000));
}

TEST(Work, ALongLookbehindCountsByItsLength) {
  const auto polls = [](size_t length) {
    return polls_of(R"(rule s = (<!")" + std::string(length, 'a') + R"(b", .)*;)",
                    std::string(20000, 'a'), EngineKind::Interp, api::Status::Ok);
  };
  EXPECT_GT(polls(4000), 10 * polls(4));
}

TEST(Work, ALongRunOfBlanksIsSkippedOnce) {
  for (const EngineKind engine : {EngineKind::Interp, EngineKind::Peg}) {
    const auto polls = [&](size_t size) {
      return polls_of(R"(layout = " "; rule s = l, ";"; rule l = "a", l?+, where(column > 1);)",
                      std::string(size, 'a') + std::string(size, ' ') + ";", engine,
                      api::Status::Ok);
    };
    EXPECT_LT(polls(80000), 6 * polls(20000));
  }
}

}  // namespace
}  // namespace sevm::test
