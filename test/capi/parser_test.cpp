// Grammars, parsers and the picked tree, through the C++ wrapper.
#include <algorithm>
#include <vector>

#include "capi/fixture.h"

namespace sevm::test {
namespace {

using namespace std::string_view_literals;

static_assert(std::ranges::forward_range<Tree> && std::ranges::forward_range<Forest> &&
              std::ranges::forward_range<Diagnostics> &&
              std::ranges::borrowed_range<decltype(Node().children())>);
template <class Input>
constexpr bool kParses = requires(Parser parser) {
  parser.parse(std::declval<Input>());
};
static_assert(kParses<std::string&> && kParses<const char*> && !kParses<std::string>);

constexpr std::string_view kSum = R"(
  layout = r" \r\n";
  rule sum = lhs: _term, op: ("+" | "-"), rhs: _term;
  rule _term = number | sum;
  token number = r"0-9"+;)";

TEST(Compile, ReportsErrorsWithTheirPlaces) {
  try {
    Grammar::from_text("rule a = \"x\";\nrule b = c;", {}, "mine.sevm");
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(error.status(), Status::Invalid);
    const sevm_diagnostic& first = error.diagnostics()[0];
    EXPECT_STREQ(first.file, "mine.sevm");
    EXPECT_EQ(std::tuple(first.severity, first.offset, first.line, first.column),
              std::tuple(int{SEVM_SEVERITY_ERROR}, 23U, 2U, 10U));
    EXPECT_TRUE(std::string_view(error.what()).starts_with(first.rendered));
    EXPECT_THROW(error.diagnostics()[9], std::out_of_range);
  }
  EXPECT_EQ(thrown_by([] { shipped("missing"); }), Status::Invalid);
  EXPECT_EQ(thrown_by([] { shipped("c", {.max_memory = 1000}); }), Status::Limit);
  EXPECT_EQ(thrown_by([] { shipped("json", {.start = "missing"}); }), Status::Invalid);
  EXPECT_EQ(thrown_by([] { shipped("json", {.disable = "leo,missing"}); }), Status::Invalid);
}

TEST(Compile, ImportsThroughTheCallback) {
  std::vector<std::string> asked;
  CompileOptions options{.importer = [&](std::string_view path) -> std::optional<std::string> {
    asked.emplace_back(path);
    if (path == "lib/main.sevm") return R"(import "../b.sevm"; rule a = b;)";
    if (path == "b.sevm") return R"(token b = "b";)";
    if (path == "throws.sevm") throw std::domain_error("mine");
    return std::nullopt;
  }};
  Parser parser(Grammar::from_file("lib/main.sevm", options));
  EXPECT_EQ(asked, (std::vector<std::string>{"lib/main.sevm", "b.sevm"}));
  EXPECT_EQ(parser.parse("b"), Status::Ok);
  EXPECT_THROW(Grammar::from_text(R"(import "throws.sevm";)", options), std::domain_error);
  EXPECT_THROW(Grammar::from_text(R"(import "missing.sevm";)", options), Error);
}

TEST(Compile, TakesAStartRuleAndOptimisations) {
  Parser parser(shipped("json", {.start = "member", .disable = "leo,vectors"}));
  EXPECT_EQ(parser.parse(R"("a": 1)"), Status::Ok);
  const Grammar grammar = Grammar::from_text(kSum);
  EXPECT_TRUE(grammar.warnings().empty());
  EXPECT_NE(grammar.mir().find("StmtReduce"), std::string::npos);
  EXPECT_LT(grammar.mir("number").size(), grammar.mir().size());
  EXPECT_NE(grammar.mir(), Grammar::from_text(kSum, {.unoptimised = true}).mir());
  EXPECT_EQ(thrown_by([&] { grammar.mir("missing"); }), Status::Invalid);
  EXPECT_EQ(std::ranges::count(version(), '.'), 2);
}

TEST(PickedTree, HasRulesLabelsSpansAndRelatives) {
  for (const Engine engine : {Engine::Auto, Engine::Interp, Engine::Jit}) {
    Parser parser(Grammar::from_text(kSum), {.engine = engine});
    ASSERT_EQ(parser.parse(" 1 +\n 23 "), Status::Ok);
    const Tree tree = parser.tree();
    EXPECT_EQ(sexp(tree.root()), "(sum lhs: (number 1) op: + rhs: (number 23))");
    EXPECT_EQ(std::ranges::distance(tree), 4);
    EXPECT_FALSE(tree.ambiguous());
    EXPECT_TRUE(parser.ambiguities().empty());

    const Node right = tree.root().child_by_label("rhs");
    EXPECT_EQ(std::pair(right.start(), right.end()), std::pair(6U, 8U));
    EXPECT_EQ(right, tree.root().child(2));
    EXPECT_EQ(right.parent(), tree.root());
    EXPECT_EQ(tree.root().child_count(), 3);
    EXPECT_FALSE(right.next_sibling() || right.child(0) || tree.root().parent() ||
                 tree.root().child_by_label("missing"));
    EXPECT_EQ(counter(parser, "native_units"), engine == Engine::Jit ? 1 : 0);
  }
}

TEST(PickedTree, SaysWhereItWasOneOfSeveral) {
  Parser parser(Grammar::from_text(kSum));
  ASSERT_EQ(parser.parse("1 + 2 - 3", "sum.txt"), Status::Ok);
  const Node root = parser.tree().root();
  EXPECT_TRUE(parser.tree().ambiguous());
  EXPECT_EQ(parser.count(), "2");
  ASSERT_EQ(parser.ambiguities().size(), 1);
  EXPECT_TRUE(parser.ambiguities().text().starts_with("sum.txt:1:1: warning: "));
  EXPECT_EQ(root.child(0).text(), "1 + 2");
}

TEST(Parser, DescribesARejection) {
  Parser parser(Grammar::from_text(kSum));
  EXPECT_EQ(thrown_by([&] { parser.tree(); }), Status::Invalid);
  ASSERT_EQ(parser.parse("1\r\n  *", "in.txt"), Status::Rejected);
  const sevm_diagnostic& error = parser.diagnostics()[0];
  EXPECT_EQ(thrown_by([&] { parser.tree(); }), Status::Rejected);
  EXPECT_EQ(std::tuple(error.offset, error.line, error.column), std::tuple(5U, 2U, 3U));
  EXPECT_EQ(std::vector<std::string>(error.expected, error.expected + error.expected_count),
            (std::vector<std::string>{R"("+")", R"("-")"}));
  EXPECT_STREQ(error.found, R"("*")");
  EXPECT_TRUE(std::string_view(error.rendered)
                  .starts_with(std::string("in.txt:2:3: error: ") + error.message));
  EXPECT_EQ(parser.parse("1+2"), Status::Ok);
  EXPECT_TRUE(parser.diagnostics().empty());
  EXPECT_EQ(parser.statistics().bytes, 9);
}

TEST(Parser, OnlyRecognises) {
  Parser parser(shipped("json"), {.recognize = true});
  EXPECT_EQ(parser.parse("[1"), Status::Rejected);
  EXPECT_EQ(parser.parse("[1]"), Status::Ok);
  EXPECT_EQ(thrown_by([&] { parser.count(); }), Status::Invalid);
  EXPECT_EQ(parser.statistics().forest_bytes, 0);
}

TEST(Parser, DecodesItsInput) {
  Parser parser(shipped("json"));
  for (const auto input : {"\xEF\xBB\xBF\"é\""sv, "\xFF\xFE\"\0\xE9\0\"\0"sv}) {
    ASSERT_EQ(parser.parse(input), Status::Ok);
    EXPECT_EQ(parser.text(), "\"é\"");
    EXPECT_EQ(parser.tree().root().text(), "\"é\"");
  }
  EXPECT_EQ(parser.parse("\xFF\xFE\"\0\""sv), Status::Rejected);
  EXPECT_STREQ(parser.diagnostics()[0].message, "ill-formed UTF-16LE at byte 4");
  EXPECT_EQ(parser.parse("\"\xE9\""), Status::Rejected);

  Parser latin(shipped("json"), {.encoding = "latin1"});
  ASSERT_EQ(latin.parse("\"\xE9\""), Status::Ok);
  EXPECT_EQ(latin.text(), "\"é\"");
  Parser bytes(Grammar::from_text("#![bytes]\nrule all = .*;"));
  ASSERT_EQ(bytes.parse("\xFF\xFEé"), Status::Ok);
  EXPECT_EQ(bytes.locate(4).column, 5);
}

TEST(Parser, LocatesAsDiagnosticsDo) {
  Parser parser(Grammar::from_text(R"(rule text = r"^!"*;)"));
  Parser judge(Grammar::from_text(R"(rule text = r"^!"*;)"));
  const std::string text = repeated("é\r\n€a\r\n\n\r😀", 40) + repeated("€", 200);
  ASSERT_EQ(parser.parse(text), Status::Ok);
  for (auto offset = static_cast<uint32_t>(text.size()) + 1; offset-- > 0;) {
    if ((text[offset] & 0xC0) == 0x80 || text[offset] == '\n') continue;
    const std::string cut = text.substr(0, offset) + "!";
    ASSERT_EQ(judge.parse(cut), Status::Rejected);
    const Location at = parser.locate(offset);
    ASSERT_EQ(std::pair(at.line, at.column),
              std::pair(judge.diagnostics()[0].line, judge.diagnostics()[0].column));
  }
}

TEST(Parser, IsReusedAfterALimit) {
  const std::string large(5000, 'a');
  for (const Engine engine : {Engine::Interp, Engine::Jit}) {
    Parser parser(Grammar::from_text(kCubic), {.engine = engine, .max_memory = 1 << 20});
    for (int round = 0; round < 3; ++round) {
      EXPECT_EQ(parser.parse(large), Status::Limit);
      EXPECT_NE(parser.diagnostics().text().find("memory limit"), std::string_view::npos);
      EXPECT_EQ(parser.parse("aab"), Status::Rejected);
      // This one fits, but its graph does not.
      ASSERT_EQ(parser.parse(std::string_view(large).substr(0, 36)), Status::Ok);
      const Tree tree = parser.tree();
      EXPECT_EQ(thrown_by([&] { parser.forest(); }), Status::Limit);
      EXPECT_EQ(thrown_by([&] { parser.count(); }), Status::Limit);
      EXPECT_EQ(tree.root().end(), 36);
      ASSERT_EQ(parser.parse("aaaa"), Status::Ok);
      EXPECT_EQ(parser.count(), "10");
    }
  }
  Parser hurried(Grammar::from_text(kCubic), {.timeout_seconds = 0.05});
  EXPECT_EQ(hurried.parse(large), Status::Limit);
  EXPECT_NE(hurried.diagnostics().text().find("time limit"), std::string_view::npos);
}

TEST(Parser, StaysCancelledUntilResumed) {
  Parser parser(shipped("json"));
  parser.cancel();
  EXPECT_EQ(parser.parse("1"), Status::Cancelled);
  EXPECT_EQ(parser.parse("1"), Status::Cancelled);
  parser.resume();
  ASSERT_EQ(parser.parse("1"), Status::Ok);
  parser.cancel();
  EXPECT_EQ(thrown_by([&] { parser.tree(); }), Status::Cancelled);
  parser.resume();
  ASSERT_EQ(parser.parse("2"), Status::Ok);
  EXPECT_EQ(sexp(parser.tree().root()), "(number 2)");
}

}  // namespace
}  // namespace sevm::test
