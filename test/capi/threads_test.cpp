// One grammar on many threads, and cancellation from another. tools/sanitize gives these their
// edge.
#include <latch>
#include <thread>
#include <vector>

#include "capi/fixture.h"

namespace sevm::test {
namespace {

TEST(Threads, ShareAGrammarWhileItMovesToNativeCode) {
  constexpr size_t kThreads = 8;
  constexpr int kMostRounds = 50'000;
  const std::string input = "[" + repeated(R"({"a": [1, true], "b": "c"},)", 200) + "0]";
  std::optional<Grammar> grammar = shipped("json", {.no_cache = true});
  std::latch started(kThreads);
  const auto work = [&] {
    Parser parser(*grammar);
    EXPECT_FALSE(grammar->mir("member").empty());
    started.count_down();
    for (int round = 0; round < kMostRounds && counter(parser, "native_bytes") == 0; ++round) {
      ASSERT_EQ(parser.parse("[1,]"), Status::Rejected);
      ASSERT_EQ(parser.parse(input), Status::Ok);
      ASSERT_EQ(parser.tree().size(), 2 + 200 * 9);
      std::this_thread::sleep_for(std::chrono::milliseconds(1));  // Lets the compiler run.
    }
    EXPECT_GT(counter(parser, "interpreted_steps"), 0);
    EXPECT_GT(counter(parser, "native_bytes"), 0);
  };
  std::vector<std::jthread> threads(kThreads);
  for (std::jthread& thread : threads) thread = std::jthread(work);
  started.wait();
  grammar.reset();
}

TEST(Threads, ReadOneTree) {
  Parser parser(shipped("json"));
  ASSERT_EQ(parser.parse("[1, [2]]"), Status::Ok);
  const auto read = [root = parser.tree().root()] {
    EXPECT_EQ(sexp(root), "(array (number 1) (array (number 2)))");
  };
  const std::jthread other(read);
  read();
}

TEST(Threads, CancelAParseThatWouldTakeHours) {
  const std::string input(50'000, 'a');
  for (const Engine engine : {Engine::Interp, Engine::Jit, Engine::Auto}) {
    Parser parser(Grammar::from_text(kCubic), {.engine = engine, .recognize = true});
    for (const int delay : {0, 30}) {
      std::jthread canceller([&] {
        std::this_thread::sleep_for(std::chrono::milliseconds(delay));
        parser.cancel();
      });
      EXPECT_EQ(parser.parse(input), Status::Cancelled);
      canceller.join();
      parser.resume();
      EXPECT_EQ(parser.parse("aaa"), Status::Ok);
    }
  }
}

}  // namespace
}  // namespace sevm::test
