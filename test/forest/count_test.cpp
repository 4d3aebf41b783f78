#include "forest/fixture.h"

namespace sevm::forest {
namespace {

using testing::EndsWith;
using testing::StartsWith;

class Count : public ForestTest {
 protected:
  /// The forest of `s = s, s | "a"`, and of `s, s, s` too if `three`. Each use is a fresh copy.
  void all_splits(Position length, bool three) {
    std::vector<std::vector<Ref>> kids(length, std::vector(length + 1, kEmpty));
    std::vector<std::vector<Ref>> one = kids;
    std::vector<std::vector<Ref>> two = kids;
    const auto then_s = [&](const auto& before, Position start, Position split, Position end) {
      Ref list = kNone;
      for (; split < end; ++split) {
        list = forest.add_link(before[start][split], node("s", split, end, kids[split][end]), list);
      }
      return list;
    };
    for (Position width = 1; width <= length; ++width) {
      for (Position start = 0, end = width; end <= length; ++start, ++end) {
        Ref& own = kids[start][end];
        if (width > 1) own = two[start][end] = then_s(one, start, start + 1, end);
        if (width > 2 && three) own = either(own, then_s(two, start, start + 2, end));
        one[start][end] = node("s", start, end, own);
      }
    }
    finish_with_root(std::string(length, 'a'), one[0][length]);
  }
};

TEST_F(Count, OneSequenceFoundTwiceIsOneTree) {
  finish("ab", either(sequence({node("a", 0, 1), node("b", 1, 2)}),
                      forest.add_node(symbol("b"), node("a", 0, 1), 1, 2, kEmpty)));
  EXPECT_EQ(count(), "1");
  EXPECT_EQ(multiplicity(forest), Multiplicity::One);
}

TEST_F(Count, CopiesOfANodeAreUnited) {
  const Ref p = node("p", 0, 1);
  const Ref q = node("q", 0, 1);
  finish("a", either(node("x", 0, 1, either(p, q)), node("x", 0, 1, either(q, kEmpty))));
  EXPECT_EQ(count(), "3");
  EXPECT_EQ(multiplicity(forest), Multiplicity::Many);
}

TEST_F(Count, ALoopOfLinksAddsNothing) {
  const Ref first = forest.add_link(node("a", 0, 1), kNone);
  const Ref second = forest.add_link(first, kNone);
  forest.pack_link(first, second, kNone);
  forest.pack_link(second, second, kNone);
  finish("a", second);
  EXPECT_EQ(count(), "1");
}

TEST_F(Count, ANodeThatContainsItselfIsInfinite) {
  const Ref t = node("t", 0, 1);
  forest.pack_node(t, node("u", 0, 1, t));
  finish("a", t);
  EXPECT_EQ(count(), "infinite");
  EXPECT_EQ(multiplicity(forest), Multiplicity::Infinite);
}

TEST_F(Count, ARepeatedEmptyNodeIsInfinite) {
  const Ref loop = forest.add_link(kEmpty, kNone);
  forest.pack_link(loop, loop, node("e", 0, 0));
  finish("", loop);
  EXPECT_EQ(count(), "infinite");
}

TEST_F(Count, ACycleOutOfReachDoesNotCount) {
  const Ref t = node("t", 0, 1);
  forest.pack_node(t, t);
  finish("a", kEmpty);
  EXPECT_EQ(count(), "1");
}

TEST_F(Count, CatalanNumbersBeyondAWord) {
  all_splits(101, false);
  EXPECT_EQ(count(), "896519947090131496687170070074100632420837521538745909320");
  EXPECT_EQ(multiplicity(forest), Multiplicity::Many);
}

TEST_F(Count, TwoOrThreeParts) {
  all_splits(10, true);
  EXPECT_EQ(count(), "59345");
}

TEST_F(Count, ALongListOfChoicesNeedsLittleMemory) {
  finish("", two_way_list(100'000));
  budget.start({.max_memory = 64 << 20});
  const std::string digits = count();
  EXPECT_EQ(digits.size(), 30103);
  EXPECT_THAT(digits, StartsWith("9990020930143845079"));
  EXPECT_THAT(digits, EndsWith("9883109376"));
}

TEST_F(Count, ChildrenThatMayEachBeSkippedStayLinear) {
  Ref list = kEmpty;
  for (Position at = 0; at < 100'000; ++at) {
    list = forest.add_link(list, node("x", at, at + 1), list);
  }
  finish(std::string(100'000, 'a'), list);
  budget.start({.max_memory = 128 << 20});
  EXPECT_THAT(count(), StartsWith("9990020930143845079"));
  tree.build(parse);
  EXPECT_EQ(tree.nodes().size(), 100'001);
}

TEST_F(Count, StopsAtALimit) {
  finish("", two_way_list(20'000));
  budget.cancel();
  EXPECT_THROW(count(), LimitReached);
  budget.resume();
  const size_t used = budget.used();
  budget.start({.max_memory = used + 1000});
  EXPECT_THROW(count(), LimitReached);
  EXPECT_EQ(budget.used(), used);
}

}  // namespace
}  // namespace sevm::forest
