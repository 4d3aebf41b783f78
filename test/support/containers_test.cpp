#include <gmock/gmock.h>

#include <numeric>
#include <vector>

#include "support/buffer.h"
#include "support/digraph.h"
#include "support/interner.h"
#include "support/key_map.h"

namespace sevm {
namespace {

using testing::ElementsAre;

TEST(Buffer, KeepsItsContentsFromHeapToMapping) {
  Budget budget;
  {
    Buffer<uint32_t> buffer(budget);
    std::vector<uint32_t> expected(2'000'000);
    std::iota(expected.begin(), expected.end(), 0);
    for (const uint32_t value : expected) buffer.push_back(value);
    EXPECT_TRUE(std::ranges::equal(buffer, expected));
    EXPECT_GE(budget.used(), expected.size() * sizeof(uint32_t));
  }
  EXPECT_EQ(budget.used(), 0U);
}

TEST(Buffer, ClearingKeepsTheMemory) {
  Budget budget;
  Buffer<int> buffer(budget);
  buffer.resize(1000, 7);
  const size_t used = budget.used();
  buffer.clear();
  buffer.resize(1000, 8);
  EXPECT_EQ(budget.used(), used);
  EXPECT_EQ(buffer.back(), 8);
}

TEST(Buffer, ALimitChangesNothing) {
  Budget budget;
  budget.start({.max_memory = 1000});
  Buffer<char> buffer(budget);
  buffer.resize(1000, 'x');
  EXPECT_THROW(buffer.push_back('y'), LimitReached);
  EXPECT_EQ(std::string(buffer.begin(), buffer.end()), std::string(1000, 'x'));
}

TEST(Buffer, LeavesRoomForOthersNearTheLimit) {
  Budget budget;
  budget.start({.max_memory = 1 << 20});
  Buffer<char> large(budget);
  Buffer<char> small(budget);
  large.resize(300'000);
  EXPECT_NO_THROW(small.resize(300'000));
}

TEST(Buffer, MovesItsCharge) {
  Budget budget;
  Buffer<int> first(budget);
  first.push_back(1);
  Buffer<int> second = std::move(first);
  EXPECT_EQ(second[0], 1);
  second.release();
  EXPECT_EQ(budget.used(), 0U);
}

TEST(KeyMap, KeepsTheFirstValueUntilCleared) {
  Budget budget;
  KeyMap<2> map(budget);
  for (uint32_t i = 0; i < 1000; ++i) ASSERT_TRUE(map.insert({i, i / 2}, i).fresh);
  for (uint32_t i = 0; i < 1000; ++i) ASSERT_EQ(map.insert({i, i / 2}, 0).value, i);
  EXPECT_EQ(map.size(), 1000U);
  EXPECT_EQ(map.find({2, 2}), nullptr);
  map.clear();
  EXPECT_TRUE(map.insert({0, 0}).fresh);
  EXPECT_EQ(map.find({2, 1}), nullptr);
}

TEST(Interner, NumbersSequencesInOrderOfFirstSight) {
  Budget budget;
  Interner<int> interner(budget);
  const auto intern = [&](const std::vector<int>& items) { return interner.intern(items); };
  EXPECT_EQ(intern({1, 2}), 0U);
  EXPECT_EQ(intern({}), 1U);
  EXPECT_EQ(intern({2, 1}), 2U);
  EXPECT_EQ(intern({1, 2}), 0U);
  EXPECT_TRUE(std::ranges::equal(interner[2], std::vector{2, 1}));
  EXPECT_EQ(interner.find(std::vector{1}), nullptr);
}

TEST(Interner, KeepsApartSequencesWhoseHashesCollide) {
  Budget budget;
  Interner<uint32_t> interner(budget);
  for (uint32_t i = 0; i < 300'000; ++i) ASSERT_EQ(interner.intern(std::array{i * i, i}), i);
  for (uint32_t i = 0; i < 300'000; ++i) ASSERT_EQ(interner.intern(std::array{i * i, i}), i);
}

TEST(Graph, FindsComponentsAndPaths) {
  const Digraph graph(6, {{0, 1}, {1, 2}, {1, 3}, {2, 0}, {3, 4}, {4, 3}, {5, 1}, {5, 5}});
  EXPECT_THAT(graph.components(), ElementsAre(1, 1, 1, 0, 0, 2));
  EXPECT_THAT(graph.shortest_path(2, 4), ElementsAre(2, 0, 1, 3, 4));
  EXPECT_THAT(graph.shortest_path(3, 0), ElementsAre());
}

TEST(Graph, WalksALongCycle) {
  constexpr uint32_t kNodes = 300'000;
  Digraph::Edges edges;
  for (uint32_t i = 0; i < kNodes; ++i) edges.emplace_back(i, (i + 1) % kNodes);
  EXPECT_EQ(std::ranges::max(Digraph(kNodes, edges).components()), 0U);
}

}  // namespace
}  // namespace sevm
