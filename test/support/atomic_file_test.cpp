#include "support/atomic_file.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

#include "support/file.h"

namespace sevm {
namespace {

class AtomicFileTest : public testing::Test {
 protected:
  void SetUp() override {
    folder_ = testing::TempDir() + "sevm-atomic-XXXXXX";
    ASSERT_NE(mkdtemp(folder_.data()), nullptr);
  }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::string path(const std::string& name) const { return folder_ + "/" + name; }

 private:
  std::string folder_;
};

TEST_F(AtomicFileTest, CreatesAndReplacesTheFileBehindALink) {
  std::filesystem::create_symlink("file", path("link"));
  EXPECT_EQ(write_file_atomically(path("link"), "the first"), "");
  EXPECT_EQ(write_file_atomically(path("link"), "next"), "");
  EXPECT_EQ(read_file(path("file")).bytes, "next");
}

TEST_F(AtomicFileTest, WritesStraightToAnOpenFile) {
  const int descriptor = open(path("file").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, S_IRWXU);
  ASSERT_EQ(write(descriptor, "a", 1), 1);
  EXPECT_EQ(write_file_atomically("/dev/fd/" + std::to_string(descriptor), "b"), "");
  close(descriptor);
  EXPECT_EQ(read_file(path("file")).bytes, "ab");
}

TEST_F(AtomicFileTest, SaysWhyItCannotWrite) {
  EXPECT_EQ(write_file_atomically(path("."), ""), "it is a directory");
  EXPECT_EQ(write_file_atomically(path("no/file"), ""), "no such file or directory");
  std::filesystem::create_symlink("loop", path("loop"));
  EXPECT_EQ(write_file_atomically(path("loop"), ""), "too many levels of symbolic links");
}

}  // namespace
}  // namespace sevm
