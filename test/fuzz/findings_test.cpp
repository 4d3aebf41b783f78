// Runs the targets without libFuzzer: on the shipped grammars, and on each sample that once broke
// one. A file's ending names its target.
#include <gtest/gtest.h>

#include <filesystem>

#include "fuzz/targets.h"

namespace sevm::fuzz {
namespace {

void replay(const std::filesystem::path& path) {
  const FileContents sample = read_file(path.string());
  ASSERT_TRUE(sample.ok()) << path;
  EXPECT_EQ(run(path.extension().string().substr(1), sample.bytes), "") << path;
}

TEST(Fuzz, EachTargetPassesASoundSample) {
  const std::filesystem::path root = SEVM_SOURCE_DIR;
  for (const char* file : {"grammars/json.sevm", "grammars/crontab.abnf", "grammars/json.peg",
                           "test/mir/version1.mir"}) {
    replay(root / file);
  }
  for (const char* target : {"engines", "jit"}) {
    EXPECT_EQ(run(target, "rule e = e, \"+\", e | \"n\";\n%%\nn+n+n\n%%\nn+"), "");
  }
}

TEST(Fuzz, FindingsStayMended) {
  for (const auto& entry :
       std::filesystem::directory_iterator(SEVM_SOURCE_DIR "/test/fuzz/findings")) {
    if (entry.path().extension() != ".md") replay(entry.path());
  }
}

}  // namespace
}  // namespace sevm::fuzz
