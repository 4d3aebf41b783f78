// Empty matches make the order of work within a level matter (sections 2.4.3, 2.4.4 and 3.3.1 of
// the paper). So every small recursive rule with nullable symbols at its ends meets the reference.
#include <array>

#include "reference/reference.h"
#include "vm/fixture.h"

namespace sevm::test {
namespace {

constexpr std::array kEnds = {"()", "n", "n, n", "n*"};
constexpr std::array kBases = {"()", R"("a")", "n"};
constexpr std::array kNullables = {"()", R"(() | "a")", R"("b" | m; rule m = ())"};
constexpr std::array kInputs = {"",    "a",   "b",   "aa",  "ab",  "ba",  "bb",  "aaa",
                                "aab", "aba", "abb", "baa", "bab", "bba", "bbb", "aaaa"};

void expect_verdict(api::Parser& parser, const char* input, const reference::Verdict& verdict) {
  SCOPED_TRACE(quote(input));
  ASSERT_EQ(parser.parse(input, "input"),
            verdict.accepted ? api::Status::Ok : api::Status::Rejected);
  if (!verdict.accepted) {
    EXPECT_EQ(parser.diagnostic().offset, verdict.rejected_at.value_or(parser.diagnostic().offset));
    return;
  }
  EXPECT_EQ(printed_count(parser), verdict.count);
  // Even an infinite forest must give a finite tree.
  const std::string tree = printed_tree(parser, forest::TreeFormat::Json);
  EXPECT_EQ(tree, verdict.settled ? verdict.json : tree);
}

/// Without lookahead there are more nodes at each level, and they meet in another order.
void expect_agreement(const std::string& grammar) {
  SCOPED_TRACE(grammar);
  Budget budget;
  Diagnostics diagnostics;
  const auto syntax = grammar::load_text("test.sevm", grammar, {}, diagnostics, budget);
  api::Parser looking(Parsed::compile(grammar), {api::EngineKind::Sgtdbf});
  api::Parser blind(Parsed::compile(grammar, opt::Options().without(opt::Feature::Lookahead)),
                    {api::EngineKind::Sgtdbf});
  for (const char* input : kInputs) {
    const reference::Verdict verdict = reference::judge(*syntax, input);
    expect_verdict(looking, input, verdict);
    expect_verdict(blind, input, verdict);
  }
}

class Recursion : public testing::TestWithParam<const char*> {};

TEST_P(Recursion, AgreesWithTheReferenceBetweenAnyNullableEnds) {
  for (const char* left : kEnds) {
    for (const char* right : kEnds) {
      for (const char* base : kBases) {
        for (const char* nullable : kNullables) {
          expect_agreement(fmt::format("rule s = {}, {}, {} | {}; rule n = {};", left, GetParam(),
                                       right, base, nullable));
          if (HasFailure()) return;
        }
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Nullables, Recursion,
                         testing::Values("s", "s, s", R"("a", s)", R"(s, "a")", R"(s, "a", s)",
                                         R"("a", s, s)", R"(s, s, "a")", R"("a", s, "b")"));

}  // namespace
}  // namespace sevm::test
