// What sevm_parser_walk and its wrapper promise, beyond what the walk itself does.
#include <gtest/gtest.h>

#include <algorithm>
#include <sevm/sevm.hpp>

namespace {

using Event = sevm::Event<int>;

struct Filter {
  std::function<sevm::Verdict(const Event&)> decide;

  static sevm::Verdict enter(const Event& /*node*/, const int*& /*state*/) { return {}; }
  sevm::Verdict filter(const Event& node, const int* /*state*/) const { return decide(node); }
  static sevm::Verdict exit(const Event& /*node*/, const int*& /*state*/) { return {}; }
};

class Actions : public testing::Test {
 protected:
  void SetUp() override { ASSERT_EQ(parser.parse("xx"), sevm::Status::Ok); }

  sevm::Status walk(std::function<sevm::Verdict(const Event&)> decide) {
    Filter filter{std::move(decide)};
    const int* state = nullptr;
    return parser.walk(filter, state);
  }

  size_t choices() {
    return std::ranges::count(parser.forest(), SEVM_FOREST_CHOICE, &sevm_forest_node::kind);
  }

  sevm::Parser parser{
      sevm::Grammar::from_text(R"(rule s = (it: a | b)*; rule a = "x"; rule b = "x";)"),
      {.engine = sevm::Engine::Interp}};
};

TEST_F(Actions, EveryReaderSeesTheSurvivors) {
  EXPECT_EQ(parser.count(), "4");
  EXPECT_EQ(parser.tree().root().child(0).rule(), "a");
  EXPECT_EQ(parser.ambiguities().size(), 2);
  EXPECT_EQ(choices(), 2);
  ASSERT_EQ(walk([](const Event& node) {
              return node.label == "it" && node.start == 0 ? sevm::Verdict::Drop
                                                           : sevm::Verdict::Keep;
            }),
            sevm::Status::Ok);
  EXPECT_EQ(parser.count(), "2");
  EXPECT_EQ(parser.tree().root().child(0).rule(), "b");
  EXPECT_EQ(parser.ambiguities().size(), 1);
  EXPECT_EQ(choices(), 1);
}

TEST_F(Actions, AStopLeavesTheParse) {
  EXPECT_EQ(walk([](const Event& node) {
              return node.start == 1 ? sevm::Verdict::Stop : sevm::Verdict::Keep;
            }),
            sevm::Status::Cancelled);
  EXPECT_EQ(parser.diagnostics()[0].column, 2);
  EXPECT_THROW(walk([](const Event&) -> sevm::Verdict { throw std::range_error("mine"); }),
               std::range_error);
  EXPECT_EQ(walk([](const Event&) { return static_cast<sevm::Verdict>(7); }),
            sevm::Status::Invalid);
  EXPECT_EQ(parser.count(), "4");
}

TEST_F(Actions, AnActionMayReadButNotParseOrWalk) {
  EXPECT_EQ(walk([&](const Event& node) {
              EXPECT_EQ(parser.locate(node.start).column, node.start + 1);
              EXPECT_EQ(parser.count(), "4");
              EXPECT_EQ(parser.parse("x"), sevm::Status::Invalid);
              EXPECT_EQ(walk({}), sevm::Status::Invalid);
              return node.rule == "b" ? sevm::Verdict::Drop : sevm::Verdict::Keep;
            }),
            sevm::Status::Ok);
  EXPECT_EQ(parser.count(), "1");
}

TEST_F(Actions, BadArguments) {
  const sevm_actions none = SEVM_ACTIONS_INIT;
  EXPECT_EQ(sevm_parser_walk(nullptr, &none, nullptr), SEVM_INVALID);
  EXPECT_EQ(sevm_parser_walk(parser.get(), nullptr, nullptr), SEVM_INVALID);
  EXPECT_EQ(sevm_parser_walk(parser.get(), &none, nullptr), SEVM_OK);
  EXPECT_EQ(parser.parse("y"), sevm::Status::Rejected);
  EXPECT_EQ(sevm_parser_walk(parser.get(), &none, nullptr), SEVM_REJECTED);
}

}  // namespace
