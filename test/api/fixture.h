// A temporary folder for each test, with a place in it for a cache.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "support/file.h"

namespace sevm::test {

namespace fs = std::filesystem;

class InFolder : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = testing::TempDir() + "sevm-api-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder_ = name;
  }
  void TearDown() override { fs::remove_all(folder_); }

  const fs::path& folder() const { return folder_; }
  fs::path cache_folder() const { return folder_ / "cache"; }

  std::vector<fs::path> cached_files() const {
    if (!fs::exists(cache_folder())) return {};
    return {fs::directory_iterator(cache_folder()), fs::directory_iterator()};
  }
  fs::path cached_file() const {
    EXPECT_EQ(cached_files().size(), 1);
    return cached_files().at(0);
  }

  static std::string contents(const fs::path& path) { return read_file(path).bytes; }
  static void overwrite(const fs::path& path, const std::string& bytes) {
    std::ofstream(path, std::ios::binary) << bytes;
  }

 private:
  fs::path folder_;
};

}  // namespace sevm::test
