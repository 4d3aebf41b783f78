// When native code is made, found and entered, and how a process ends meanwhile. Each run is a new
// process (host/main.cpp has the steps), judged by its counters and by what it has loaded.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>

#include "api/fixture.h"
#include "api/grammar.h"

namespace sevm::test {
namespace {

using testing::HasSubstr;

/// The last value that the host printed under each name.
struct Report {
  std::map<std::string, std::string> values;

  uint64_t operator[](const std::string& name) const { return std::stoull(values.at(name)); }
  api::Status status() const { return static_cast<api::Status>((*this)["status"]); }
};

class Tiering : public InFolder {
 protected:
  Report host(const std::string& steps) const {
    const fs::path output = folder() / "output";
    const std::string command =
        fmt::format("SEVM_CACHE_DIR='{}' '{}' {} >'{}' 2>&1", cache_folder().string(),
                    program_.string(), steps, output.string());
    EXPECT_EQ(std::system(command.c_str()), 0) << steps << "\n" << contents(output);
    Report report;
    std::ifstream lines(output);
    for (std::string name; lines >> name;) std::getline(lines >> std::ws, report.values[name]);
    return report;
  }

  /// From now on the host is a copy, which has no JIT module near it.
  void remove_module() {
    fs::create_directory(folder() / "bin");
    fs::copy_file(program_, folder() / "bin/host");
    program_ = folder() / "bin/host";
  }

  /// Ends the host at moments from the start of a compilation to after its end.
  void expect_clean_exits(const std::string& ending) const {
    for (const int delay : {0, 300, 3000})
      host(fmt::format("no-cache start-compile microseconds={} {}", delay, ending));
    for (int delay = 2000; delay < 150'000; delay += delay / 3) {
      host(fmt::format("no-cache start-loading-llvm microseconds={} {}", delay, ending));
    }
  }

 private:
  fs::path program_ = SEVM_HOST;
};

TEST_F(Tiering, JitRunsNativeCodeAndInterpDoesNot) {
  const Report interp = host("statements=1000 parse=interp");
  EXPECT_EQ(interp["llvm"], 0);
  EXPECT_FALSE(interp.values.contains("native_bytes"));
  const Report jit = host("statements=1000 parse=jit");
  EXPECT_EQ(jit["llvm"], 1);
  EXPECT_GT(jit["native_bytes"], jit["bytes"] * 9 / 10);
  EXPECT_LT(jit["interpreted_steps"], interp["interpreted_steps"] / 10);
  EXPECT_EQ(jit["tree"], interp["tree"]);
}

TEST_F(Tiering, ASecondProcessRunsCachedCodeWithoutLlvm) {
  const Report first = host("statements=1000 parse=jit");
  const Report second = host("statements=1000 parse=jit");
  EXPECT_EQ(second["llvm"], 0);
  EXPECT_EQ(second["native_bytes"], first["native_bytes"]);
  EXPECT_EQ(second["tree"], first["tree"]);
  EXPECT_EQ(cached_files().size(), 1);
}

TEST_F(Tiering, OtherCodeIsCachedApart) {
  host("parse=jit");
  EXPECT_EQ(host("recognize parse=jit")["llvm"], 1);
  const Report other = host(R"('grammar=rule main = r" -~"*;' parse=jit)");
  EXPECT_EQ(other["llvm"], 1);
  EXPECT_EQ(other.status(), api::Status::Ok);
  EXPECT_EQ(cached_files().size(), 3);
}

TEST_F(Tiering, DamagedCodeIsCompiledAgain) {
  const Report first = host("parse=jit");
  fs::resize_file(cached_file(), fs::file_size(cached_file()) / 2);
  const Report second = host("parse=jit");
  EXPECT_EQ(second["llvm"], 1);
  EXPECT_EQ(second["tree"], first["tree"]);
  EXPECT_EQ(host("parse=jit")["llvm"], 0);
}

TEST_F(Tiering, WithoutTheCacheNothingIsWrittenOrRead) {
  EXPECT_GT(host("no-cache statements=1000 parse=jit")["native_bytes"], 0);
  EXPECT_FALSE(fs::exists(cache_folder()));
  host("parse=jit");
  EXPECT_EQ(host("no-cache parse=jit")["llvm"], 1);
}

TEST_F(Tiering, AutoLeavesLlvmAloneOnASmallInput) {
  // The pause would let a compilation that had wrongly started show itself.
  const Report report = host("statements=5000 parse=auto microseconds=100000 parse=auto");
  EXPECT_EQ(report.status(), api::Status::Ok);
  EXPECT_EQ(report["llvm"], 0);
  EXPECT_EQ(report["native_bytes"], 0);
  EXPECT_FALSE(fs::exists(cache_folder()));
}

TEST_F(Tiering, AutoEntersCachedCodeInTheMiddleOfAParse) {
  host("parse=jit");
  const Report report = host("statements=20000 await-lookup parse=auto");
  EXPECT_EQ(report["llvm"], 0);
  EXPECT_GT(report["native_bytes"], 0);
  EXPECT_LT(report["native_bytes"], report["bytes"] - 1000);
  EXPECT_EQ(report["tree"], host("statements=20000 parse=interp")["tree"]);
}

TEST_F(Tiering, AutoEntersNewCodeInTheMiddleOfAParse) {
  const Report report = host("no-cache statements=200000 await-lookup await-compile parse=auto");
  EXPECT_GT(report["native_bytes"], 0);
  EXPECT_LT(report["native_bytes"], report["bytes"] - 1000);
  EXPECT_EQ(report["tree"], host("statements=200000 parse=interp")["tree"]);
}

TEST_F(Tiering, AutoCompilesOnceManySmallParsesAddUp) {
  const Report report = host("statements=5000 parse-until-native");
  EXPECT_EQ(report["llvm"], 1);
  EXPECT_EQ(report["tree"], host("statements=5000 parse=interp")["tree"]);
  EXPECT_EQ(host("parse=jit")["llvm"], 0);
}

TEST_F(Tiering, AMissingModuleIsAnErrorUnderJit) {
  remove_module();
  const Report report = host("parse=jit parse=jit");
  EXPECT_EQ(report.status(), api::Status::Unsupported);
  EXPECT_THAT(report.values.at("error"), HasSubstr("the JIT cannot run"));
  EXPECT_THAT(report.values.at("error"), HasSubstr("sevm-jit"));
  EXPECT_THAT(report.values.at("error"), HasSubstr("--engine interp"));
}

TEST_F(Tiering, AMissingModuleOnlyCostsTimeUnderAuto) {
  remove_module();
  const Report report = host("statements=200000 await-lookup await-compile parse=auto");
  EXPECT_EQ(report["native_bytes"], 0);
  EXPECT_GT(report["interpreted_steps"], 5'000'000) << "too few to ask for native code";
  EXPECT_EQ(report["tree"], host("statements=200000 parse=interp")["tree"]);
}

TEST_F(Tiering, MainMayReturnDuringACompilation) { expect_clean_exits(""); }

TEST_F(Tiering, AnyThreadMayExitDuringALaterCompilation) {
  for (const int delay : {0, 1000, 3000, 10'000, 30'000}) {
    host(fmt::format("no-cache recognize parse=jit start-compile microseconds={} exit-from-thread",
                     delay));
  }
}

TEST_F(Tiering, AGrammarMayBeDestroyedDuringItsCompilation) {
  expect_clean_exits("destroy-grammar microseconds=20000");
  const Report report = host("start-loading-llvm destroy-grammar statements=1000 parse=jit");
  EXPECT_GT(report["native_bytes"], 0);
}

TEST_F(Tiering, AParseInAnExitHandlerDoesNotWaitForACompilation) {
  EXPECT_EQ(host("no-cache start-compile at-exit statements=20000 parse=auto").status(),
            api::Status::Ok);
  const Report jit = host("no-cache parse=jit at-exit no-cache parse=jit");
  EXPECT_EQ(jit.status(), api::Status::Unsupported);
  EXPECT_THAT(jit.values.at("error"), HasSubstr("exiting"));
}

}  // namespace
}  // namespace sevm::test
