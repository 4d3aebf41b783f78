#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "support/charge.h"
#include "support/system_memory.h"

namespace sevm {
namespace {

TEST(Budget, StaysCancelledUntilResumed) {
  Budget budget;
  budget.cancel();
  EXPECT_THROW(budget.tick(1 << 20), LimitReached);
  EXPECT_THROW(budget.poll(), LimitReached);
  budget.resume();
  EXPECT_NO_THROW(budget.poll());
}

TEST(Charge, LastsAsLongAsItLives) {
  Budget budget;
  budget.start({.max_memory = 100});
  {
    Charge charge(budget);
    charge.add(60);
    EXPECT_THROW(charge.add(60), LimitReached);
    EXPECT_EQ(budget.used(), 60U);
  }
  EXPECT_EQ(budget.used(), 0U);
}

TEST(Budget, KeepsJobsWithTheDefaultLimitWithinMemoryTogether) {
  const size_t eighth = usable_memory() / 8;
  Budget second;
  {
    Budget first;
    first.charge(4 * eighth);
    second.charge(eighth);
    EXPECT_THROW(second.charge(2 * eighth), LimitReached);
    EXPECT_EQ(second.used(), eighth);
    first.release(2 * eighth);
    EXPECT_NO_THROW(second.charge(2 * eighth));

    Budget with_its_own({.max_memory = 8 * eighth});
    EXPECT_NO_THROW(with_its_own.charge(8 * eighth));
    EXPECT_NO_THROW(Budget().charge(8 << 20));
    EXPECT_THROW(second.charge(eighth), LimitReached);
  }
  EXPECT_NO_THROW(second.charge(eighth));
}

class ControlGroups : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(root_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(root_); }

  void save(const std::string& path, const std::string& text) const {
    std::filesystem::create_directories(std::filesystem::path(root_ + path).parent_path());
    std::ofstream(root_ + path) << text;
  }
  size_t limit() const { return control_group_memory(root_); }

 private:
  std::string root_ = testing::TempDir() + "sevm-groups-XXXXXX";
};

TEST_F(ControlGroups, GiveTheLeastLimitOnTheWayUp) {
  EXPECT_EQ(limit(), SIZE_MAX);
  save("/proc/self/cgroup", "0::/a/b\n");
  save("/sys/fs/cgroup/a/b/memory.max", "max\n");
  save("/sys/fs/cgroup/other/memory.max", "1\n");
  EXPECT_EQ(limit(), SIZE_MAX);
  save("/sys/fs/cgroup/a/memory.max", "3000\n");
  EXPECT_EQ(limit(), 3000U);
  save("/sys/fs/cgroup/a/b/memory.max", "2000\n");
  EXPECT_EQ(limit(), 2000U);
}

TEST_F(ControlGroups, MayBeShownAsTheTop) {
  save("/proc/self/cgroup", "5:cpu:/x\n4:memory:/container/1\n0::/\n");
  save("/sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n");
  EXPECT_EQ(limit(), 5000U);
  save("/sys/fs/cgroup/memory.max", "4000\n");
  EXPECT_EQ(limit(), 4000U);
}

}  // namespace
}  // namespace sevm
