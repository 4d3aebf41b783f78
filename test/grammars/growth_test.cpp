// Values and extensions keep the work linear in the input, by the engine's counters.
#include "vm/fixture.h"

namespace sevm::test {
namespace {

constexpr const char* kXml = R"(import "xml.sevm"; rule main = document;)";
constexpr const char* kOffside = R"(import "offside.sevm"; rule main = program;)";
constexpr const char* kBencode = R"(import "bencode.sevm"; rule main = value;)";
constexpr const char* kOperators = R"(import "operators.sevm"; rule main = program;)";

const std::string kPower =
    R"(syntax `#[part_of(expression, 40)] rule power = expression, "**", expression!;` )";

/// A family of inputs: `make(n)` has n of whatever the name says.
struct Shape {
  const char* name;
  const char* grammar;
  std::string (*make)(size_t n);
};

std::string nested(std::string_view open, std::string_view inside, std::string_view close,
                   size_t depth) {
  return repeated(open, depth).append(inside) + repeated(close, depth);
}

std::string distinct_tags(size_t n) {
  std::string text = "<a>";
  for (size_t i = 0; i < n; ++i) text += fmt::format("<b{0}></b{0}>", i);
  return text + "</a>";
}

/// Each `if` is one column further in. The last line closes all of them.
std::string staircase(size_t depth) {
  std::string text;
  for (size_t i = 0; i < depth; ++i) text += repeated(" ", i) + "if a:\n";
  return text + repeated(" ", depth) + "pass\nb\n";
}

std::string staircase_with_elses(size_t depth) {
  std::string text = staircase(depth);
  text.resize(text.size() - 2);
  for (size_t i = depth; i-- > 0;) text += repeated(" ", i) + "else: b\n";
  return text;
}

const Shape kXmlShapes[] = {
    {"siblings", kXml,
     [](size_t n) { return "<a>" + repeated("<b c='d'>e&f;</b><!--g--><h/>\n", n) + "</a>"; }},
    {"distinct_tags", kXml, distinct_tags},
    {"levels", kXml, [](size_t n) { return nested("<a><b>", "", "</b></a>", n); }},
    {"attributes", kXml, [](size_t n) { return "<a" + repeated(" b='c'", n) + "/>"; }},
    {"brackets_in_a_line", kXml, [](size_t n) { return "<a>" + repeated("]]&b;", n) + "</a>"; }},
};

const Shape kOtherShapes[] = {
    {"lines", kOffside,
     [](size_t n) { return repeated("if a:\n  if b:\n    c\n\n  # d\n  else: e\n", n); }},
    {"blank_lines", kOffside, [](size_t n) { return "if a:\n  b" + repeated("\n #", n) + "\nc"; }},
    {"items_in_a_line", kOffside,
     [](size_t n) { return "if a:\n  b = [" + repeated("f(\"é\"), ", n) + "]\n  c"; }},
    {"blocks", kOffside, staircase},
    {"blocks_with_elses", kOffside, staircase_with_elses},
    {"strings", kBencode, [](size_t n) { return "l" + repeated("3:abc", n) + "e"; }},
    {"bytes", kBencode, [](size_t n) { return fmt::format("{}:{}", n, repeated("e", n)); }},
};

const Shape kExtensionShapes[] = {
    {"loops", kOperators, [](size_t n) { return repeated("while a { break; }", n); }},
    {"nested_loops", kOperators,
     [](size_t n) { return nested("while a { quiet {", "break;", "}}", n); }},
    {"declarations", kOperators,
     [](size_t n) { return repeated("{" + kPower + "a = b ** c;}", n); }},
    {"nested_declarations", kOperators,
     [](size_t n) { return nested("{" + kPower, "a = b ** c;", "}", n); }},
    {"repeated_declarations", kOperators,
     [](size_t n) { return repeated(kPower + "a = b ** c;", n); }},
};

class Growth : public testing::TestWithParam<Shape> {};

TEST_P(Growth, IsLinearAndAddsNoState) {
  const auto& [name, grammar, make] = GetParam();
  const Parsed small(grammar, make(200));
  Parsed large(grammar, make(2000));
  ASSERT_EQ(large.count(), "1");
  EXPECT_LT(large.work(), 11 * small.work());
  EXPECT_LT(large.statistics().forest_bytes, 11 * small.statistics().forest_bytes);
  EXPECT_EQ(large["states"], small["states"]);
  EXPECT_EQ(large["versions"], small["versions"]);
}

const auto kName = [](const auto& info) { return info.param.name; };
INSTANTIATE_TEST_SUITE_P(Xml, Growth, testing::ValuesIn(kXmlShapes), kName);
INSTANTIATE_TEST_SUITE_P(Values, Growth, testing::ValuesIn(kOtherShapes), kName);
INSTANTIATE_TEST_SUITE_P(Extensions, Growth, testing::ValuesIn(kExtensionShapes), kName);

TEST(Xml, ContentNeedsNoForkAndNoPrediction) {
  for (const Shape& shape : kXmlShapes) {
    const Parsed parsed(shape.grammar, shape.make(10));
    EXPECT_EQ(parsed["forks"] + parsed["predictions"], 0U) << shape.name;
  }
}

}  // namespace
}  // namespace sevm::test
