// Runs the sevm binary from a shell, in a folder of its own.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "texts.h"

namespace sevm::cli {

struct Outcome {
  int status;
  std::string out;
  std::string err;
};

class CliTest : public testing::Test {
 protected:
  void SetUp() override {
    folder_ = testing::TempDir() + "sevm-cli-XXXXXX";
    ASSERT_NE(mkdtemp(folder_.data()), nullptr);
    save("list.sevm", R"(layout = r" \n"; token n = r"0-9"+; rule list = first: n, (",", n)*;)");
    save("sum.sevm", R"(rule e = e, "+", e | "n";)");
  }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  void save(const std::string& name, const std::string& bytes) const {
    std::ofstream(folder_ + "/" + name, std::ios::binary) << bytes;
  }

  std::string load(const std::string& name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(folder_ + "/" + name, std::ios::binary).rdbuf();
    return bytes.str();
  }

  Outcome run(const std::string& command, const std::string& input = "") const {
    save("stdin", input);
    const std::string script = "cd '" + folder_ +
                               "'; export SEVM_CACHE_DIR=\"$PWD/cache\"; "
                               "sevm() { '" SEVM_BINARY "' \"$@\"; }; { " +
                               command + "; } <stdin >stdout 2>stderr";
    const int status = std::system(script.c_str());
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, load("stdout"), load("stderr")};
  }

  /// An input of list.sevm.
  static std::string numbers(int count) {
    std::string text = "0";
    for (int i = 1; i < count; ++i) text += "," + std::to_string(i);
    return text;
  }

 private:
  std::string folder_;
};

}  // namespace sevm::cli
