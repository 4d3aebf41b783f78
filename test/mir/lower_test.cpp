#include <gmock/gmock.h>

#include <map>

#include "compile.h"
#include "grammar/limits.h"
#include "mir/liveness.h"

namespace sevm::mir {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

std::vector<std::string> names(const Module& module) {
  std::vector<std::string> all;
  for (const auto& rule : module.rules) all.push_back(rule->name);
  return all;
}

size_t size_of(const std::string& text) {
  size_t blocks = 0;
  for (const auto& rule : compile(text).rules) blocks += rule->blocks.size();
  return blocks;
}

TEST(Lower, Figure2) {
  EXPECT_EQ(listing(compile(R"(rule main() { parse "hello"; })"), "main"), R"(
main: {
  #0: CtlMatchChar 'h' => #2, #1
  #1: CtlStop
  #2: CtlMatchChar 'e' => #3, #1 [joined]
  #3: CtlMatchChar 'l' => #4, #1 [joined]
  #4: CtlMatchChar 'l' => #5, #1 [joined]
  #5: CtlMatchChar 'o' => #6, #1 [joined]
  #6: StmtReduce R(:main)
      CtlStop
}
)");
}

TEST(Lower, Figure3) {
  const Module module =
      compile(R"(rule other = "a"; rule main() { parse (other, other, other); })");
  EXPECT_EQ(listing(module, "main"), R"(
main: {
  #0: StmtCallRuleDyn <M(:other), 0>
      CtlMatchSym <M(:other), 0..255> => #1
  #1: StmtCallRuleDyn <M(:other), 0>
      CtlMatchSym <M(:other), 0..255> => #2
  #2: StmtCallRuleDyn <M(:other), 0>
      CtlMatchSym <M(:other), 0..255> => #3
  #3: StmtReduce R(:main)
      CtlStop
}
)");
}

TEST(Lower, Figure4) {
  const Module module = compile(R"(rule a = "a"?; rule b = "a"*; rule c = "a"+;)");
  EXPECT_EQ(listing(module, "a") + listing(module, "b") + listing(module, "c"), R"(
a: {
  #0: CtlFork #1, #3
  #1: CtlMatchChar 'a' => #3, #2
  #2: CtlStop
  #3: StmtReduce R(:a)
      CtlStop
}

b: {
  #0: CtlFork #1, #4
  #1: CtlMatchChar 'a' => #3, #2
  #2: CtlStop
  #3: CtlBr #0
  #4: StmtReduce R(:b)
      CtlStop
}

c: {
  #0: CtlMatchChar 'a' => #2, #1
  #1: CtlStop
  #2: CtlFork #0, #3
  #3: StmtReduce R(:c)
      CtlStop
}
)");
}

TEST(Lower, Figure5) {
  const Module module =
      compile(R"(rule backref() { parse text@ r"ab"+; parse " "; parse =text; })");
  EXPECT_EQ(listing(module, "backref"), R"(
backref: {
  #0: CtlMatchClass 'a'..'b' => #2, else => #1
  #1: CtlStop
  #2: CtlFork #0, #3
  #3: %text_end = StmtCurrPos
      CtlMatchChar ' ' => #4, #1
  #4: %text_start = StmtOriginPos
      CtlMatchDyn %text_start, %text_end => #5, #1
  #5: StmtReduce R(:backref)
      CtlStop
}
)");
}

TEST(Lower, PrecedenceReachesHelpers) {
  const Module module = compile(R"(rule_dyn e; rule_dyn f;
    #[part_of(e, 7)] rule m = "(", a: e!, b: e, c: e^2, d: f, &e;
    #[part_of(e, 9)] token n = "n";)");
  for (const auto& [rule, call] : std::map<std::string, std::string>{{"m.a", "e), 7>"},
                                                                     {"m.b", "e), 8>"},
                                                                     {"m.c", "e), 2>"},
                                                                     {"m.d", "f), 0>"},
                                                                     {"m.1", "e), 8>"}}) {
    EXPECT_THAT(listing(module, rule), HasSubstr(call));
  }
}

TEST(Lower, HelpersFollowTheirRule) {
  EXPECT_THAT(
      names(compile(R"(rule s = f: (g: t) | f: ((g : t)) | f: "x", !h: t; token t = k: "t";)")),
      ElementsAre("s", "s.f", "s.g", "s.f.2", "s.1", "t"));
  EXPECT_THAT(names(compile(R"(layout = !"a", .; rule layout = !"b";)")),
              ElementsAre("layout", "layout.1", "layout.0", "layout.0.1"));
}

TEST(Lower, ALabelThatSharesAValueStaysInline) {
  const auto is_inline = [](const std::string& body) {
    return compile("rule s(n) = " + body + ";").find("s.f.open").valid();
  };
  EXPECT_TRUE(is_inline("f: .{n}"));
  EXPECT_TRUE(is_inline("x@ ., f: =x"));
  EXPECT_TRUE(is_inline("f: x@ ., =x"));
  EXPECT_TRUE(is_inline("x@ ., (f: (=x, x@ .))*"));
  EXPECT_FALSE(is_inline("f: (x@ ., =x), .{n}"));
  EXPECT_FALSE(is_inline("x@ f: ., =x"));
}

TEST(Lower, APredicateTakesOnlyWhatItUses) {
  const Module module =
      compile(R"(extension e { token t(m, n) = x@ ., y@ ., !(x@ .{n}, =x, =y); })");
  EXPECT_THAT(listing(module, "t.1"),
              HasSubstr("predicate t.1(%n, %y_start, %y_end) [lexical, extension e]: {"));
}

TEST(Lower, StartsOnlyFromARuleWithoutParameters) {
  EXPECT_EQ(compile(R"(rule a = f: b; rule b = "b"; rule main = a;)").start, RuleId(3));
  EXPECT_FALSE(compile("rule a(n) = .{n};").start.valid());
  EXPECT_FALSE(compile("token t = .;").start.valid());
}

TEST(Lower, NestingIsNotExponential) {
  const auto nested = [](const std::string& suffix) {
    return size_of("rule s = " + repeated("(", 40) + "\"a\"" + repeated(suffix + ")", 40) + ";");
  };
  for (const char* suffix : {" / \"b\"", "++", " % \"b\"", "{2}", "{1,64}", " - \"b\""}) {
    EXPECT_LT(nested(suffix), 5000U) << suffix;
  }
  EXPECT_LT(size_of(R"(rule s = "a"{5,10000000};)"), 12U);
  EXPECT_THAT(listing(compile(R"(rule s = "a"{2,40};)"), "s"), Not(HasSubstr("%")));
}

TEST(Lower, TakesTheDeepestAndTheLargeGrammars) {
  const size_t depth = grammar::kMaxNesting - 1;
  EXPECT_EQ(compile("rule s = " + repeated("!", depth) + ".;").rules.size(), depth + 1);
  EXPECT_EQ(compile("rule s = " + repeated("f: ", depth) + ".;").rules.size(), depth + 1);
  EXPECT_EQ(compile("rule s = " + repeated("(., ", depth) + "." + repeated(")", depth) + ";")
                .rules.size(),
            1U);
  EXPECT_EQ(compile("rule s = " + repeated("\"if\" / ", 5000) + ".;").rules.size(), 5001U);
  std::string chain;
  for (int i = 0; i < 5000; ++i)
    chain += "rule r" + std::to_string(i) + " = r" + std::to_string(i + 1) + ";";
  EXPECT_EQ(compile(chain + "rule r5000 = ();").rules.size(), 5001U);
}

TEST(Lower, StopsAtTheBudget) {
  Diagnostics diagnostics;
  Budget budget;
  const auto syntax = grammar::load_text("g", "rule s = \"" + repeated("a", 100'000) + "\";", {},
                                         diagnostics, budget);
  budget.start({.max_memory = 1 << 20});
  EXPECT_THROW(lower(syntax.value_or(grammar::Grammar()), diagnostics, budget), LimitReached);
  EXPECT_EQ(budget.used(), 0U);
}

TEST(Print, ShowsAllOfAModule) {
  const Module module = compile(R"(#![bytes] layout = (); longest_match t; rule_dyn e;
    extension x { #[part_of(e, 3)] token t = "é", r"'\x80-\xff", <!i"\""; })");
  EXPECT_EQ(print(module), R"(sevm-mir 1
bytes
longest_match
start M(:e)
skip M(:layout)
extension x

match_table {
  <M(:e), 3, R(:t)>
}

abstract e

token t [competes, extension x]: {
  #0: CtlMatchChar '\xc3' => #2, #1
  #1: CtlStop
  #2: CtlMatchChar '\xa9' => #3, #1 [joined]
  #3: CtlMatchClass '\''..'\'' => #4, '\x80'..'\xff' => #4, else => #1
  #4: CtlLookBehind i"\"" => #1, #5
  #5: StmtReduce R(:t)
      CtlStop
}

layout layout: {
  #0: StmtReduce R(:layout)
      CtlStop
}
)");
}

TEST(Print, ShowsAMergedRule) {
  const Module module = compile("rule a = (); rule b = ();");
  const std::vector<Callee> both = {{RuleId(0)}, {RuleId(1)}};
  Rule merged = {.name = "a"};
  merged.blocks = {
      {.control = {.op = Op::CtlMatchClass,
                   .targets = {BlockId(1), BlockId(2), BlockId(2)},
                   .classes = {{'a', 'a'}, {'c', 'd'}}}},
      {.statements = {{.op = Op::StmtCallRuleDyn, .callees = both}},
       .control = {.op = Op::CtlMatchSym, .callees = both, .targets = {BlockId(2), BlockId(0)}}},
      {.statements = {{.op = Op::StmtReduce, .callees = {both[0]}},
                      {.op = Op::StmtReduce, .callees = {both[1]}}}}};
  EXPECT_EQ(print(module, merged, {.keyword = "merged"}), R"(merged a: {
  #0: CtlMatchClass 'a'..'a' => #1, 'c'..'d' => #2, else => #2
  #1: StmtCallRuleDyn <M(:a), 0>, <M(:b), 0>
      CtlMatchSym <M(:a), 0..255> => #2, <M(:b), 0..255> => #0
  #2: StmtReduce R(:a)
      StmtReduce R(:b)
      CtlStop
}
)");
}

TEST(Liveness, FollowsValuesRoundLoopsToTheirLastUse) {
  const Module module = compile(R"(rule s(n) = x@ ., "a"{n}, =x, .;)");
  const Rule& rule = *module.rules.at(0);
  std::vector<std::string> live;
  Budget budget;
  Charge charge(budget);
  for (const std::vector<ValueId>& values : live_in(rule, charge)) {
    live.emplace_back();
    for (const ValueId value : values) live.back() += "%" + rule.values[value];
  }
  EXPECT_THAT(live, ElementsAre("%n", "", "%n", "%n%x_end", "%n%x_end", "%n%x_end%count",
                                "%n%x_end%count", "%n%x_end%count.2", "%x_end", "", ""))
      << listing(module, "s");
}

}  // namespace
}  // namespace sevm::mir
