#include "forest/fixture.h"

namespace sevm::forest {
namespace {

using testing::EndsWith;
using testing::HasSubstr;

using Picking = ForestTest;
using Showing = ForestTest;
using Printing = ForestTest;

TEST_F(Picking, PrefersTheFirstStartThenTheLastEndThenTheFirstRule) {
  symbol("p");
  Ref kids = either(kEmpty, node("p", 1, 3));
  finish("abc", kids);
  EXPECT_EQ(sexp(), R"((s (p "bc")))");
  finish("abc", kids = either(kids, node("p", 0, 1)));
  EXPECT_EQ(sexp(), R"((s (p "a")))");
  finish("abc", kids = either(kids, node("q", 0, 2)));
  EXPECT_EQ(sexp(), R"((s (q "ab")))");
  finish("abc", either(kids, node("p", 0, 2)));
  EXPECT_EQ(sexp(), R"((s (p "ab")))");
}

TEST_F(Picking, SeesEveryCopyOfANode) {
  const Ref p = node("p", 0, 1);
  finish("a", either(node("x", 0, 1, node("q", 0, 1)), node("x", 0, 1, p)));
  EXPECT_EQ(sexp(), R"((s (x (p "a"))))");
}

TEST_F(Picking, PrefersTheMarkedLabelThatEndsLast) {
  const Ref shorter = sequence({node("f[", 0, 0), node("p", 0, 2), node("f]", 2, 2)});
  const Ref longer = sequence({node("f[", 0, 0), node("p", 1, 2), node("f]", 3, 3)});
  finish("abc", either(shorter, longer));
  EXPECT_EQ(sexp(), R"((s f: (p "b")))");
  finish("abc", either(shorter, node("q", 0, 1)));
  EXPECT_EQ(sexp(), R"((s f: (p "ab")))");
  finish("abc", either(shorter, node("q", 0, 3)));
  EXPECT_EQ(sexp(), R"((s (q "abc")))");
}

TEST_F(Picking, PrefersAChildInsideAMarkedLabelToNone) {
  const Ref open = node("f[", 0, 0);
  const Ref close = node("f]", 1, 1);
  const Ref empty = node("e", 1, 1);
  finish("a", either(sequence({open, close, empty}), sequence({open, empty, close})));
  EXPECT_EQ(sexp(), R"((s f: (e "")))");
}

TEST_F(Picking, LeavesACycleByFirstDerivations) {
  const Ref t = node("t", 0, 2, either(node("q", 0, 1), node("p", 0, 1)));
  forest.pack_node(t, node("u", 0, 2, node("v", 0, 2, t)));
  finish("abc", sequence({t, node("w", 2, 3)}));
  EXPECT_EQ(sexp(), R"((s (t (q "a")) (w "c")))");
  ASSERT_EQ(tree.ambiguities().size(), 1);
  EXPECT_TRUE(tree.ambiguities()[0].cyclic);
}

TEST_F(Picking, LeavesACycleThroughCopiesAndMarkers) {
  const Ref inner = node("s", 0, 1);
  const Ref kids = sequence({node("f[", 0, 0), inner, node("f]", 1, 1)});
  forest.pack_node(inner, kids);
  finish_with_root("a", either(node("s", 0, 1, kids), inner));
  EXPECT_EQ(count(), "infinite");
  EXPECT_THAT(sexp(), HasSubstr(R"((s "a"))"));
}

TEST_F(Showing, HiddenRulesGiveWayExceptAtTheRoot) {
  const Ref kids = sequence({node("_h", 0, 1, node("p", 0, 1)), node("_t", 1, 2)});
  finish_with_root("ab", node("_root", 0, 2, kids));
  EXPECT_EQ(sexp(), R"((_root (p "a")))");
}

TEST_F(Showing, MarkersShowAsALabelNodeDoes) {
  const Ref one = node("_h", 0, 1, node("p", 0, 1));
  const Ref two = node("p", 1, 2);
  finish("12 +", sequence({node("f:", 0, 2, sequence({one, node("g:", 1, 2, two)})),
                           node("i:", 2, 2), node("f:", 2, 4, node("h:", 2, 4))}));
  EXPECT_EQ(sexp(), R"((s f: (p "1") g: (p "2") h: "+"))");
  const std::string with_nodes = printed(TreeFormat::Json);

  finish("12 +", sequence({node("f[", 0, 0), one, node("g[", 1, 1), two, node("g]", 2, 2),
                           node("f]", 2, 2), node("i[", 2, 2), node("i]", 2, 2), node("f[", 2, 2),
                           node("h[", 2, 2), node("h]", 4, 4), node("f]", 4, 4)}));
  EXPECT_EQ(printed(TreeFormat::Json), with_nodes);
}

TEST_F(Showing, EmptyNodesMoveIntoTheirParent) {
  finish(" x", sequence({node("e", 0, 0, node("e2", 0, 0)), node("f:", 0, 2), node("e", 2, 2)}));
  EXPECT_EQ(printed(TreeFormat::Json), R"({"rule":"s","start":1,"end":2,"children":[)"
                                       R"({"rule":"e","start":1,"end":1,"children":[)"
                                       R"({"rule":"e2","start":1,"end":1,"text":""}]},)"
                                       R"({"label":"f","start":1,"end":2,"text":"x"},)"
                                       R"({"rule":"e","start":2,"end":2,"text":""}]})");
}

TEST_F(Showing, AMillionDeepUnderALongStretchOfLayout) {
  constexpr Position kDepth = 1'000'000;
  constexpr Position kBlanks = 1000;
  Ref list = either(node("p", 0, kBlanks + 1), node("q", 0, kBlanks + 1));
  for (Position depth = 2; depth < kDepth; ++depth) list = node("s", 0, kBlanks + depth, list);
  finish(std::string(kBlanks, ' ') + std::string(kDepth, 'a'), list);
  EXPECT_EQ(count(), "2");
  EXPECT_EQ(sexp().size(), 4 * (kDepth - 1) + 7);
  EXPECT_EQ(blanks_skipped, kBlanks);
}

TEST_F(Showing, ASecondBuildNeedsNoMoreMemory) {
  finish(std::string(1000, 'a'), two_way_list(1000));
  const std::string first = sexp();
  budget.start({.max_memory = budget.used()});
  EXPECT_EQ(sexp(), first);
}

TEST_F(Printing, IndentsForPeople) {
  finish("1\033", sequence({node("f:", 0, 1, node("p", 0, 1, node("q", 0, 1))), node("g:", 1, 2)}));
  EXPECT_EQ(printed(TreeFormat::Indented), "s\n  f: p\n    q \"1\"\n  g: " + quote("\033"));
}

TEST_F(Printing, StopsIndentingFarDown) {
  Ref list = kEmpty;
  for (Position end = 1; end < 100; ++end) list = node("s", 0, end, list);
  finish(std::string(100, 'a'), list);
  EXPECT_THAT(printed(TreeFormat::Indented),
              EndsWith("\n" + std::string(80, ' ') + "[99] s \"a\""));
}

TEST_F(Printing, EscapesAsJsonAndLeavesOtherCharacters) {
  finish(std::string("\"\\\n\t\x01é\x7f\xff\xc3\0", 11), kEmpty);
  EXPECT_EQ(sexp(), R"((s "\"\\\n\t\u0001é)"
                    "\x7f"
                    R"(\u00ff\u00c3\u0000"))");
}

TEST_F(Printing, StopsAtAFailedWrite) {
  finish(std::string(20'000, 'a'), two_way_list(20'000));
  tree.build(parse);
  int writes = 0;
  EXPECT_FALSE(print(tree, TreeFormat::Json, [&](std::string_view) { return ++writes < 2; }));
  EXPECT_EQ(writes, 2);
}

}  // namespace
}  // namespace sevm::forest
