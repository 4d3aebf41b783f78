// Nesting a million deep, or $SEVM_DEPTH, is parsed, counted, printed and freed on every engine.
#include <cstdlib>
#include <tuple>

#include "api/engines.h"
#include "vm/fixture.h"

namespace sevm::test {
namespace {

using api::EngineKind;

struct Nesting {
  const char* name;
  const char* grammar;
  bool one_leaf = false;
};

constexpr Nesting kNestings[] = {
    {"rules", R"g(rule s = "(", s, ")" | "x";)g"},
    {"ordered_choice", R"g(rule s = "(", s, "]" / "(", s, ")" / "x";)g"},
    {"lookahead", R"g(rule s = "(", &s, s, ")" | "x";)g"},
    {"token", R"g(rule s = _t; token _t = "(", _t, ")" | "x";)g", true},
};

size_t depth() {
  const char* given = std::getenv("SEVM_DEPTH");
  return given != nullptr ? std::stoul(given) : 1'000'000;
}

/// Of `levels` nodes of `s` around one that has `text`.
std::string nested_json(size_t levels, const std::string& text) {
  const size_t size = 2 * levels + text.size();
  std::string json;
  for (size_t level = 0; level <= levels; ++level) {
    json += fmt::format(R"({{"rule":"s","start":{},"end":{},)", level, size - level);
    json += level < levels ? R"("children":[)" : R"("text":")" + text + R"("})";
  }
  return json + repeated("]}", levels);
}

class Depth : public testing::TestWithParam<std::tuple<Nesting, EngineKind>> {};

TEST_P(Depth, IsBoundedByMemoryAlone) {
  const auto [nesting, engine] = GetParam();
  const std::string input = std::string(depth(), '(') + "x" + std::string(depth(), ')');
  Parsed parsed(nesting.grammar, input,
                {.engine = engine, .limits = {.max_memory = size_t{1} << 30}});
  ASSERT_EQ(parsed.status(), api::Status::Ok) << render(parsed.diagnostic());
  EXPECT_EQ(parsed.count(), "1");

  const size_t levels = nesting.one_leaf ? 0 : depth();
  const std::string text = nesting.one_leaf ? input : "x";
  // A failure of EXPECT_EQ would print megabytes.
  EXPECT_TRUE(parsed.sexp() ==
              repeated("(s ", levels) + "(s \"" + text + "\")" + repeated(")", levels));
  EXPECT_TRUE(parsed.json() == nested_json(levels, text));
}

INSTANTIATE_TEST_SUITE_P(Limits, Depth,
                         testing::Combine(testing::ValuesIn(kNestings),
                                          testing::Values(EngineKind::Interp, EngineKind::Jit,
                                                          EngineKind::Gll, EngineKind::Sgtdbf,
                                                          EngineKind::Elr, EngineKind::Peg)),
                         [](const auto& info) {
                           return fmt::format("{}_{}", std::get<0>(info.param).name,
                                              name_of(std::get<1>(info.param)));
                         });

}  // namespace
}  // namespace sevm::test
