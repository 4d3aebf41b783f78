// Grammars that grow during the parse: what text from the input may do, and what it costs.
#include <gmock/gmock.h>

#include <thread>

#include "vm/fixture.h"

namespace sevm::test {
namespace {

using api::EngineKind;
using api::Status;
using testing::HasSubstr;

constexpr const char* kScopes = R"(
    layout = " ";
    token _source = r"^`"*;
    rule main = item*;
    rule_dyn item;
    #[part_of(item, 0)] rule dot = ".";
    #[part_of(item, 0)] rule scope = "`", g@ _source, "`", "{", with(=g) item^0*, "}";
    #[part_of(item, 0)] rule fixed = "[", with(more) item^0*, "]";
    extension more { #[part_of(item, 0)] rule plus = "+"; })";

std::string scope(std::string_view name, std::string_view body, std::string_view items) {
  return fmt::format("`#[part_of(item, 0)] rule {} = {};` {{{}}}", name, body, items);
}

std::string why(const std::string& input) { return render(Parsed(kScopes, input).diagnostic()); }

TEST(TextExtension, SeesOnlyTheRulesInForce) {
  const std::string uses_x = scope("y", R"("y", x)", "yx");
  EXPECT_EQ(Parsed(kScopes, scope("x", R"("x")", uses_x)).count(), "1");
  EXPECT_THAT(why(scope("x", R"("x")", "x") + uses_x), HasSubstr("`x` is not defined"));
  const std::string uses_plus = scope("y", R"("y", plus)", "y+");
  EXPECT_EQ(Parsed(kScopes, "[" + uses_plus + "]").count(), "1");
  EXPECT_THAT(why(uses_plus), HasSubstr("`plus` is not defined"));
}

TEST(TextExtension, MayReuseANameThatIsNotInForce) {
  EXPECT_EQ(Parsed(kScopes, scope("x", R"("a")", "a") + scope("x", R"("b")", "b")).sexp(),
            R"((main (scope (x "a")) (scope (x "b"))))");
  EXPECT_THAT(why(scope("x", R"("a")", scope("x", R"("b")", "b"))),
              HasSubstr("`x` is defined twice"));
}

TEST(TextExtension, ChangesNothingIfItIsInForceAlready) {
  Parsed parsed(kScopes, scope("x", R"("x")", "[" + scope("x", R"("x")", "x") + "]"));
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_EQ(parsed["texts_compiled"], 1U);
}

TEST(TextExtension, HoldsOnlyRules) {
  for (const char* text : {R"(import "json.sevm";)", R"(layout = "x";)", "longest_match;",
                           "#![bytes]", "extension e {}"}) {
    EXPECT_THAT(why(fmt::format("`{}` {{}}", text)), HasSubstr("an extension holds only rules"))
        << text;
  }
  EXPECT_THAT(why("`} rule a = ();` {}"), HasSubstr("`}` closes nothing"));
}

TEST(TextExtension, CannotMakeARuleDenyItself) {
  EXPECT_THAT(why(scope("x", R"(!item^0, "x")", "x")), HasSubstr("reaches itself"));
}

TEST(TextExtension, HasStatedLimits) {
  const Parsed large(kScopes, "`" + repeated("/**/", 300000) + "` {}");
  EXPECT_EQ(large.status(), Status::Limit);
  EXPECT_THAT(large.diagnostic().message, HasSubstr("larger than the limit"));

  std::string input;
  for (int i = 0; i < 4200; ++i) input += fmt::format("`/*{}*/` {{}}", i);
  const Parsed many(kScopes, input);
  EXPECT_EQ(many.status(), Status::Limit);
  EXPECT_THAT(many.diagnostic().message, HasSubstr("4096 grammar versions"));
}

TEST(TextExtension, IsCompiledOnceHoweverOftenItIsEntered) {
  const std::string one = scope("x", R"("x")", "x.x");
  Parsed few(kScopes, repeated(one, 100));
  Parsed many(kScopes, repeated(one, 1000));
  EXPECT_EQ(many.count(), "1");
  EXPECT_EQ(many["texts_compiled"], 1U);
  EXPECT_EQ(many["states"], few["states"]);
  EXPECT_LT(many.work(), 11 * few.work());
}

TEST(TextExtension, IsCompiledToNativeCodeOnceItIsHot) {
  const std::string input =
      scope("pair", R"g("(", item^0, item^0, ")")g", repeated("(.(..))", 30000));
  api::Parser parser(Parsed::compile(kScopes), {EngineKind::Jit});
  const auto counter = [&](const char* name) { return parser.statistics().counters[name]; };
  for (int attempt = 0; attempt < 600 && counter("native_units") < 2; ++attempt) {
    ASSERT_EQ(parser.parse(input, "input"), Status::Ok);
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  const uint64_t before = counter("native_bytes");
  ASSERT_EQ(parser.parse(input, "input"), Status::Ok);
  EXPECT_GT(counter("native_bytes") - before, input.size() * 99 / 100);
  EXPECT_EQ(printed_tree(parser, forest::TreeFormat::Sexp), Parsed(kScopes, input).sexp());
}

TEST(Extension, LookaheadSeesPastItsEnd) {
  const std::string grammar = R"(longest_match; rule s = "{", with(x) e*, "}", "}"?; rule_dyn e;
      #[part_of(e, 1)] rule add = e!, "+", e; #[part_of(e, 2)] rule n = "n";
      extension x { #[part_of(e, 2)] rule m = "m"; #[part_of(e, 2)] rule odd = "}}", "!"; })";
  Parsed parsed(grammar, "{n+m+nmn}");
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_EQ(parsed["forks"] + parsed["predictions"], 0U);
  // Within the extension "}}" wins, and after it "}" does.
  EXPECT_EQ(Parsed(grammar, "{n}}").count(), "1");
  EXPECT_EQ(Parsed(grammar, "{n}}!}").count(), "1");
}

TEST(Frames, ALoneTaskInternsNone) {
  Parsed parsed(R"(rule s = item*; rule item = n@ r"0-9"+, ":", ("x" | "y"){int(n)};)",
                repeated("1000:" + repeated("x", 1000), 20));
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_EQ(parsed["frames"], 0U);
}

TEST(Counts, ARunOfCharactersIsOneStep) {
  const std::string grammar =
      R"(token body(n) = .{n}; rule s = n@ r"0-9"+, (":", body(int(n)) | "=", r"a-z"{int(n)});)";
  for (const char* mark : {":", "="}) {
    Parsed parsed(grammar, std::string("50000") + mark + repeated("x", 50000));
    EXPECT_EQ(parsed.count(), "1");
    EXPECT_LT(parsed.work() + parsed["oracle_steps"], 100U);
  }
  EXPECT_THAT(render(Parsed(grammar, "500=abc?").diagnostic()),
              HasSubstr(R"(1:8: error: expected r"a-z")"));
}

TEST(Frames, TasksMergeOnceTheirValuesAreDead) {
  const auto work = [](size_t length) {
    return Parsed(R"(rule s = x@ "a"*, =x, ("a" | b)*; rule b = "b";)",
                  repeated("a", 40) + repeated("b", length))
        .work();
  };
  EXPECT_LT(work(2000) - work(1000), 10U * 1000);
}

}  // namespace
}  // namespace sevm::test
