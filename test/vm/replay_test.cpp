// A replayed episode must leave what running it would have left.
#include "vm/fixture.h"

namespace sevm::test {
namespace {

using api::EngineKind;
using opt::Feature;

/// `a * b;` is a product or a declaration, and `(a) (b)` a call or a cast.
constexpr const char* kStatements = R"g(
    layout = r" \n"+;
    rule block = statement*;
    rule statement = "{", block, "}" | product, ";" | type, declarator, ";";
    rule type = name;
    rule declarator = "*", declarator | "(", declarator, ")" | name;
    rule product = product, "*", unary | unary;
    rule unary = "*", unary | "(", type, ")", unary | call;
    rule call = call, "(", product?, ")" | "(", product, ")" | name;
    token name = r"a-z"+;)g";

/// Each form comes at several depths, with names and layout of several lengths.
std::string statements(unsigned count) {
  constexpr std::array kForms = {"{0}*{1};",     "{0} ({1});",      "({0}) ({1}) ;",   "{0} {1};",
                                 "({0})*{1};\n", "{0} * ( *{1} );", "{0}(({1})({0}));"};
  std::string text;
  for (unsigned i = 0; i < count; ++i) {
    const size_t depth = i % 3;
    text += repeated("{", depth);
    text += fmt::format(fmt::runtime(kForms[i % kForms.size()]), repeated("a", 1 + i % 4),
                        repeated("b", 1 + i % 5));
    text += repeated("}", depth);
  }
  return text;
}

TEST(Replay, LeavesTheSameForestWithLessWork) {
  for (const EngineKind engine : {EngineKind::Interp, EngineKind::Jit}) {
    Parsed run(kStatements, statements(700), {engine}, opt::Options().without(Feature::Replay));
    Parsed replayed(kStatements, statements(700), {engine});
    ASSERT_EQ(replayed.status(), api::Status::Ok);
    EXPECT_EQ(run["replays"], 0U);
    EXPECT_GT(replayed["replays"], replayed["forks"] / 2);
    EXPECT_LT(5 * replayed["tasks"], run["tasks"]);
    EXPECT_GT(run.count().size(), 100U);
    EXPECT_EQ(replayed.count(), run.count());
    EXPECT_EQ(replayed.json(), run.json());
    EXPECT_EQ(replayed.statistics().forest_bytes, run.statistics().forest_bytes);
  }
}

TEST(Replay, AnEpisodeThatStartsAlikeMayStillFail) {
  for (const bool recognize : {false, true}) {
    const std::string sound = statements(100);
    const Parsed parsed(kStatements, sound + "(a) (b;", {EngineKind::Interp, recognize});
    EXPECT_GT(parsed["replays"], 0U);
    ASSERT_EQ(parsed.status(), api::Status::Rejected);
    EXPECT_EQ(parsed.diagnostic().offset, sound.size() + 6);
  }
}

}  // namespace
}  // namespace sevm::test
