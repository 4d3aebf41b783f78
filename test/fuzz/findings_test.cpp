// Replays, without libFuzzer, each sample that once broke a target. A file's ending names that.
#include <gtest/gtest.h>

#include <filesystem>

#include "fuzz/targets.h"

namespace sevm::fuzz {
namespace {

TEST(Findings, StayMended) {
  size_t replayed = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(SEVM_SOURCE_DIR "/test/fuzz/findings")) {
    const std::string path = entry.path().string();
    const FileContents sample = read_file(path);
    ASSERT_TRUE(sample.ok()) << path;
    EXPECT_EQ(run(path.substr(path.rfind('.') + 1), sample.bytes), "") << path;
    ++replayed;
  }
  EXPECT_GT(replayed, 0U);
}

}  // namespace
}  // namespace sevm::fuzz
