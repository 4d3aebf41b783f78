// The forest as a graph: it holds exactly the trees that are counted, and stays small.
#include <algorithm>
#include <set>
#include <vector>

#include "capi/fixture.h"

namespace sevm::test {
namespace {

using Texts = std::multiset<std::string>;

/// Every reading of a node of an acyclic forest.
Texts readings(const Forest& forest, const sevm_forest_node& node) {
  if (node.kind == SEVM_FOREST_LABEL_START) return {std::string(node.name) + "<"};
  if (node.kind == SEVM_FOREST_LABEL_END) return {">"};
  EXPECT_LE(node.start, node.end);
  Texts all;
  if (node.kind == SEVM_FOREST_CHOICE) {
    EXPECT_GE(node.child_count, 2);
    for (const sevm_forest_node& child : forest.children(node)) all.merge(readings(forest, child));
    return all;
  }
  const auto extend = [&](const Texts& endings) {
    for (const std::string& text : std::exchange(all, {})) {
      for (const std::string& ending : endings) all.insert(text + ending);
    }
  };
  const bool is_rule = node.kind == SEVM_FOREST_RULE;
  all = {is_rule ? node.name + std::to_string(node.start) + std::to_string(node.end) + "(" : ""};
  for (const sevm_forest_node& child : forest.children(node)) extend(readings(forest, child));
  if (is_rule) extend({")"});
  return all;
}

Texts readings(Parser& parser, std::string_view input) {
  EXPECT_EQ(parser.parse(input), Status::Ok);
  return readings(parser.forest(), parser.forest().root());
}

TEST(Forest, HasEachAlternative) {
  Parser parser(Grammar::from_text(R"(
    layout = " "; rule s = f: (a, _b | c), a; rule a = "a"; rule _b = "b"; rule c = "a", "b";)"));
  EXPECT_EQ(readings(parser, " a b a"), (Texts{"s16(f<a12()_b34()>a56())", "s16(f<c14()>a56())"}));
}

TEST(Forest, BracketsALabelThatSharesAValue) {
  Parser parser(Grammar::from_text(R"(layout = " "; rule s = f: (x@ a), =x; token a = "a";)"));
  EXPECT_EQ(readings(parser, " a a"), (Texts{"s14(f<a12()>)"}));
}

TEST(Forest, HoldsExactlyTheTreesThatAreCounted) {
  for (const std::string_view source : std::initializer_list<std::string_view>{
           kCubic, R"(rule s = (x | y)*; rule x = "a"; rule y = "aa";)",
           R"(rule s = (x | .)*; rule x = "a", "a"?;)",
           R"(rule s = e?, f: (x*), e, g: (x | y, e)*; rule e = x?; rule x = "a"; rule y = x, x;)",
           R"(rule_dyn e; #[part_of(e, 0)] rule x = "a"+; #[part_of(e, 0)] rule y = e^0, "a";)"}) {
    for (const bool unoptimised : {false, true}) {
      Parser parser(Grammar::from_text(source, {.unoptimised = unoptimised}));
      for (const std::string_view input : {"a", "aa", "aaa", "aaaaaa"}) {
        const Texts all = readings(parser, input);
        EXPECT_EQ(std::to_string(all.size()), parser.count()) << source << input;
        EXPECT_EQ(std::ranges::adjacent_find(all), all.end()) << source << input;
      }
    }
  }
}

TEST(Forest, StaysLinear) {
  // Independent choices in one node; one choice with very many alternatives; great depth.
  for (const std::string_view source :
       {R"(rule s = (x | y)*; rule x = "a"; rule y = "a";)",
        R"(rule s = (x | y)*; rule x = "a"; rule y = "aa";)", R"(rule s = s?, "a";)"}) {
    Parser parser(Grammar::from_text(source));
    const std::string input(20'000, 'a');
    ASSERT_EQ(parser.parse(input), Status::Ok);
    EXPECT_GT(parser.forest().size(), input.size());
    EXPECT_LE(parser.forest().size(), 5 * input.size());
  }
}

TEST(Forest, IsFiniteWhenTheTreesAreNot) {
  Parser cyclic(Grammar::from_text(R"(rule s = s | "a";)"));
  ASSERT_EQ(cyclic.parse("a"), Status::Ok);
  EXPECT_EQ(cyclic.count(), "infinite");
  const Forest forest = cyclic.forest();
  const auto leads_back = [&](const sevm_forest_node& rule) {
    if (rule.kind != SEVM_FOREST_RULE || rule.child_count != 1) return false;
    const auto is_rule = [&](const sevm_forest_node& child) { return &child == &rule; };
    return std::ranges::any_of(forest.children(forest[rule.children[0]]), is_rule);
  };
  EXPECT_TRUE(std::ranges::any_of(forest, leads_back));

  Parser endless(Grammar::from_text(R"(rule s = e*, "a"; rule e = ();)"));
  ASSERT_EQ(endless.parse("a"), Status::Ok);
  EXPECT_EQ(std::ranges::count(endless.forest(), 1, &sevm_forest_node::endless), 1);
}

}  // namespace
}  // namespace sevm::test
