// The order of events, how a walk ends, and what it costs.
#include "walk/fixture.h"

namespace sevm::test {
namespace {

constexpr const char* kTwoWays = R"(rule s = (a | b)*; rule a = "x"; rule b = "x";)";

TEST(Walk, OneReadingGetsEachEventOnceAndInOrder) {
  Walkable walkable(R"(layout = " "; rule s = _h, op: "+", a; rule _h = a; token a = "x";)",
                    " x + x");
  const size_t size = walkable.parser.result().forest->size();
  std::string log;
  const forest::Walked walked = walkable.walk([&](Moment at, const Event& node, uintptr_t& state) {
    log += fmt::format("{}{}{}:{} ", "<?>"[static_cast<int>(at)], walkable.rule(node), node.start,
                       number(node.outer));
    ++state;
    return Verdict::Keep;
  });
  EXPECT_EQ(log, "<s1:0 <a1:1 ?a1:1 >a1:1 <3:3 ?3:3 >3:3 <a5:5 ?a5:5 >a5:5 ?s1:0 >s1:0 ");
  EXPECT_EQ(number(walked.environment), 8);
  EXPECT_EQ(walkable.parser.result().forest->size(), size);
}

TEST(Walk, WithNoSurvivorItNamesTheFurthestDrop) {
  Walkable walkable(kTwoWays, "xxxx");
  const size_t size = walkable.parser.result().forest->size();
  const forest::Walked walked = walkable.walk([&](Moment at, const Event& node, uintptr_t&) {
    const bool bad = walkable.rule(node) == "a" || node.start == 2;
    return at == Moment::Filter && bad ? Verdict::Drop : Verdict::Keep;
  });
  EXPECT_EQ(walked.verdict, Verdict::Drop);
  EXPECT_EQ(walked.culprit.start, 2);
  EXPECT_EQ(walkable.count(), "16");
  EXPECT_EQ(walkable.parser.result().forest->size(), size);
}

TEST(Walk, NoEventFollowsAStop) {
  Walkable walkable(kTwoWays, "xxx");
  for (size_t last = 1;; ++last) {
    size_t seen = 0;
    const forest::Walked walked = walkable.walk([&](Moment, const Event& node, uintptr_t& state) {
      state = state * 3 + node.rule;
      return ++seen == last ? Verdict::Stop : Verdict::Keep;
    });
    EXPECT_EQ(walkable.count(), "8");
    if (walked.verdict == Verdict::Keep) {
      EXPECT_LT(seen, last);
      break;
    }
    EXPECT_EQ(seen, last);
  }
}

TEST(Walk, AMillionDeep) {
  constexpr size_t kDepth = 1'000'000;
  Walkable walkable(R"g(rule s = "(", s, ")" | a | b; rule a = "x"; rule b = "x";)g",
                    repeated("(", kDepth) + "x" + repeated(")", kDepth));
  const mir::RuleId a = walkable.parser.result().module->find("a");
  walkable.walk([&](Moment, const Event& node, uintptr_t&) {
    return node.rule == a ? Verdict::Drop : Verdict::Keep;
  });
  EXPECT_EQ(walkable.count(), "1");
  EXPECT_EQ(walkable.events, 3 * (kDepth + 2) + 1);
}

TEST(Walk, ReadingsWithEqualEnvironmentsMerge) {
  constexpr size_t kItems = 60;
  Walkable walkable(kTwoWays, repeated("x", kItems));
  walkable.walk([&](Moment at, const Event& node, uintptr_t& parity) {
    if (at == Moment::Exit && walkable.rule(node) == "a") parity ^= 1;
    return walkable.rule(node) == "s" && parity == 1 ? Verdict::Drop : Verdict::Keep;
  });
  EXPECT_EQ(walkable.count(), std::to_string(uint64_t{1} << (kItems - 1)));
  EXPECT_LE(walkable.events, 12 * kItems);
}

TEST(Walk, ASharedNodeIsWalkedOnce) {
  constexpr size_t kLength = 40;
  Walkable walkable(R"(rule s = s, s | "a";)", repeated("a", kLength));
  const std::string before = walkable.count();
  walkable.walk(keep_all);
  EXPECT_EQ(walkable.events, 3 * kLength * (kLength + 1) / 2);
  EXPECT_EQ(walkable.count(), before);
}

TEST(Walk, ACycleEndsThoughTheEnvironmentNeverRepeats) {
  Walkable walkable(R"(rule s = a | "x"; rule a = s | "x";)", "x");
  walkable.walk([](Moment, const Event&, uintptr_t& state) {
    ++state;
    return Verdict::Keep;
  });
  EXPECT_EQ(walkable.count(), "2");
}

TEST(Walk, ReadingsThatNeverMergeReachTheLimit) {
  Walkable walkable(Parsed::compile(kTwoWays), repeated("x", 60),
                    {.engine = api::EngineKind::Interp, .limits = {.max_memory = 16 << 20}});
  const std::string before = walkable.count();
  EXPECT_THROW(walkable.walk([&](Moment at, const Event& node, uintptr_t& state) {
    if (at == Moment::Exit) state = state * 2 + (walkable.rule(node) == "a" ? 1 : 0);
    return Verdict::Keep;
  }),
               LimitReached);
  EXPECT_EQ(walkable.count(), before);
}

TEST(Walk, CanBeCancelled) {
  Walkable walkable(R"(rule s = a*; rule a = "x";)", repeated("x", 200'000));
  EXPECT_THROW(walkable.walk([&](Moment, const Event&, uintptr_t&) {
    walkable.parser.budget().cancel();
    return Verdict::Keep;
  }),
               LimitReached);
}

}  // namespace
}  // namespace sevm::test
