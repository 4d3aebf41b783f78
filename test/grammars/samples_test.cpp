#include <gtest/gtest.h>

#include "printed.h"
#include "support/file.h"

namespace sevm::test {
namespace {

struct Sample {
  std::string grammar;
  std::string file;
};

class Samples : public testing::TestWithParam<Sample> {};

TEST_P(Samples, HaveOneTreeAndTheirGrammarsNoWarning) {
  const std::string folder = SEVM_SOURCE_DIR "/grammars/";
  const api::Compiled compiled =
      api::Grammar::from_file(folder + GetParam().grammar + ".sevm", {.cache = false});
  ASSERT_EQ(printed(compiled.diagnostics), "");
  const std::string input = read_file(folder + "samples/" + GetParam().file).bytes;
  ASSERT_NE(input, "");
  api::Parser parser(compiled.grammar, {api::EngineKind::Interp});
  ASSERT_EQ(parser.parse(input, GetParam().file), api::Status::Ok) << render(parser.diagnostic());
  EXPECT_EQ(printed_count(parser), "1");
}

INSTANTIATE_TEST_SUITE_P(Shipped, Samples,
                         testing::Values(Sample{"xml", "catalogue.xml"},
                                         Sample{"offside", "primes.offside"},
                                         Sample{"bencode", "notes.torrent"},
                                         Sample{"operators", "powers.operators"},
                                         Sample{"c_defer", "defer.c"}),
                         [](const auto& info) { return info.param.grammar; });

}  // namespace
}  // namespace sevm::test
