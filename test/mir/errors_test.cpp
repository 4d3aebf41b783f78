// What lowering refuses in a grammar, and what the verifier refuses in a module.
#include <gmock/gmock.h>

#include <functional>
#include <map>

#include "compile.h"

namespace sevm::mir {
namespace {

using testing::HasSubstr;

void expect_reports(const std::map<std::string, std::string>& cases) {
  for (const auto& [text, report] : cases) {
    Diagnostics diagnostics;
    try_compile(text, diagnostics);
    EXPECT_THAT(summary(diagnostics), testing::StartsWith(report)) << text;
    EXPECT_EQ(diagnostics.size(), 1U) << text << "\n" << summary(diagnostics);
  }
}

TEST(Resolve, ExplainsEachKindOfError) {
  expect_reports({
      {"rule s = t{9};", "10 `t` is not defined | write `rule t = E;`"},
      {"rule s = exrp; rule expr = .;", "10 `exrp` is not defined | did you mean `expr`?"},
      {"rule s = .; token s = .;", "19 `s` is defined twice"},
      {"extension x {} extension x {}", "26 extension `x` is defined twice"},
      {"rule s(n, n) = .;", "11 parameter `n` is declared twice"},
      {"rule s = t; rule t(n) = .;", "10 `t` takes 1 argument, but is given 0"},
      {"token s = t; rule t = .;", "11 `t` is a rule, and a token may call only tokens"},
      {"layout = t; rule_dyn t;", "10 `t` is a rule, and layout may call only tokens"},
      {"rule s = ., s!;",
       "13 `s` is not an abstract rule, so it has no precedence | remove the `!`"},
      {"rule s = ., s^3;",
       "13 `s` is not an abstract rule, so it has no precedence | remove the `^3`"},
      {"#[part_of(e, 1)] rule s = .;", "11 `e` is not defined | write `rule_dyn e;`"},
      {"#[part_of(s, 1)] rule s = .;", "11 `s` is not an abstract rule"},
      {"#[part_of(e, 1)] rule_dyn e;", "27 an abstract rule cannot be a member"},
      {"#[part_of(e, 1)] rule s(n) = .; rule_dyn e;",
       "23 a rule with parameters cannot be a member"},
      {"#[part_of(e, 1)] #[part_of(e, 2)] rule s = .; rule_dyn e;", "28 `s` is already a member"},
      {"longest_match s; rule s = .;", "15 `s` is not a token"},
      {"longest_match t; token t(n) = .;", "15 a token with parameters cannot compete"},
      {"rule s(size) = .{szie};",
       "18 there is no parameter `szie` in this rule | did you mean `size`?"},
      {"rule s = x@ ., .{x};", "18 there is no parameter `x` in this rule | `x` is a capture"},
      {"rule s = x@ ., x;", "16 `x` is a capture, not a rule | write `=x`"},
      {"rule s = tag@ ., =tga;", "19 there is no capture `tga` in this rule | did you mean `tag`?"},
      {"rule s = with(x) .;", "15 there is no extension `x`"},
      {"rule s = without(e) .; rule_dyn e;", "18 `e` is an abstract rule"},
      {"token t = with(x) .; extension x {}", "11 the grammar cannot change inside a token"},
      {"#![bytes] rule s = r\"é\";", "20 under `#![bytes]` a class holds bytes"},
      {"rule_dyn e; #[part_of(e, 9)] rule s = \"(\", e;",
       "44 no member of `e` has precedence 10 or more, so this never matches | write `e^0`"},
  });
}

TEST(Resolve, ACaptureMustBeSetOnEveryPath) {
  for (const std::string body :
       {"(x@ .)?, =x", "(x@ .)*, =x", "(x@ .){0,2}, =x", "(x@ .){n}, =x", "(x@ . | .), =x",
        "(x@ . / .), =x", "&x@ ., =x", ". - x@ ., =x", ". % x@ ., =x", "x@ =x", "(=x, x@ .)+",
        "(x@ .){len(x)}", "x@ . | with(=x) ."}) {
    Diagnostics diagnostics;
    try_compile("rule s(n) = " + body + ";", diagnostics);
    EXPECT_THAT(summary(diagnostics), HasSubstr("capture `x` may not be set here")) << body;
  }
  for (const std::string body :
       {"(x@ .)+, =x", "(x@ .){100}, =x", "(x@ . | x@ s), =x", "x@ . % =x, =x", "x@ . - =x, =x"}) {
    EXPECT_TRUE(compile("rule s = " + body + ";").start.valid());
  }
}

TEST(Check, RefusesANullablePossessiveLoop) {
  const std::string report = " the operand of this possessive loop can match the empty text";
  expect_reports({
      {"rule s = (.?)++;", "10" + report},
      {"rule s = (!.)*+;", "10" + report},
      {"rule s = t*+; token t = .*;", "10" + report},
      {"rule s = (.{0,100})*+;", "10" + report},
      {"rule s(n) = (.{n})*+;", "13" + report},
      {"rule s = x@ .*, =x*+;", "17" + report},
      {"rule s = ., (x@ . | x@ ()), (=x)*+;", "29" + report},
      {"rule s = ., x@ t, (=x)*+; rule t = y@ .?, =y;", "19" + report},
      {"rule s = e*+; rule_dyn e; extension x { #[part_of(e, 0)] rule m = (); }", "10" + report},
  });
}

TEST(Check, NamesACycleThroughATest) {
  expect_reports({
      {"rule s = .?, !t; rule t = f: s;",
       "14 `s` reaches itself through a lookahead without consuming input: s -> t -> s | consume"},
      {"rule s = s, . / .;",
       "10 `s` reaches itself through an ordered choice without consuming input: s -> s | use `|`"},
      {"rule s = (., .) - s;", "19 `s` reaches itself through the right side of `-`"},
      {"token t = (t, .)*+, .;", "11 `t` reaches itself through a possessive loop"},
      {"rule_dyn e; #[part_of(e, 1)] rule m = &e!, .;",
       "39 `m` reaches itself through a lookahead without consuming input: m -> e -> m"},
  });
}

TEST(Check, AcceptsWhatIsSound) {
  for (const std::string text : {
           "rule s = . / s, .;",
           "rule s = s | (), s | ., !s, (. - s);",
           "rule s = &t, .; rule t = t, . | ();",
           "rule s = .{100}, !s, (.{100,})*+;",
           "rule s = x@ .+, (=x)*+;",
           "rule s = ., (x@ . | x@ s), (x@ .)*, !(=x)++;",
           "rule s = &(x@ .), x@ ., =x, !s;",
           "rule_dyn e; #[part_of(e, 1)] rule m = !e, e*+; #[part_of(e, 2)] rule n = .;",
       }) {
    EXPECT_TRUE(compile(text).start.valid());
  }
}

/// What the verifier says of the first rule of `text`, once it is damaged.
std::string verdict(const std::string& text, const std::function<void(Rule&)>& damage) {
  Module module = compile(text);
  Rule rule = *module.rules.at(0);
  damage(rule);
  module.rules[0] = std::make_shared<const Rule>(rule);
  Budget budget;
  return summary(verify(module, budget));
}

TEST(Verify, FindsEachKindOfFault) {
  struct Case {
    const char* body;
    const char* fault;
    void (*damage)(Rule&);
  };
  const std::vector<Case> cases = {
      {".", "has blocks unless", [](Rule& r) { r.blocks.clear(); }},
      {".", "no such extension", [](Rule& r) { r.extension = ExtensionId(0); }},
      {".", "not an abstract rule", [](Rule& r) { r.part_of = {{RuleId(9)}}; }},
      {".", "no such block", [](Rule& r) { r.blocks[0].control.targets[0] = BlockId(9); }},
      {".", "number of targets", [](Rule& r) { r.blocks[0].control.targets.clear(); }},
      {".", "number of classes", [](Rule& r) { r.blocks[0].control.classes.clear(); }},
      {".", "number of operands", [](Rule& r) { r.blocks[0].control.operands = {{}}; }},
      {".", "only stops", [](Rule& r) { r.blocks[0].control.targets[1] = BlockId(2); }},
      {".", "one control instruction", [](Rule& r) { r.blocks[0].statements = {{}}; }},
      {".", "followed by CtlStop",
       [](Rule& r) { r.blocks[0].statements = r.blocks[2].statements; }},
      {"s", "no such rule", [](Rule& r) { r.blocks[0].control.callees[0].rule = RuleId(9); }},
      {"s", "does not follow", [](Rule& r) { r.blocks[0].statements.clear(); }},
      {"!.", "takes a predicate", [](Rule& r) { r.blocks[0].control.callees[0].rule = RuleId(0); }},
      {"\"a\"", "one character", [](Rule& r) { r.blocks[0].control.text = "ab"; }},
      {"\"a\"", "ill-formed", [](Rule& r) { r.blocks[0].control.text = "\xff"; }},
      {"\"ab\"", "joined", [](Rule& r) { r.blocks[2].control.targets[0] = BlockId(2); }},
      {"x@ ., ., =x", "%x_end can be read before",
       [](Rule& r) { r.blocks[0].control.targets[0] = BlockId(3); }},
      {"., x@ ., =x", "set twice",
       [](Rule& r) { r.blocks[0].statements = r.blocks[2].statements; }},
      {"where(column + 1 > 2)", "%column can be read before",
       [](Rule& r) { std::ranges::reverse(r.blocks[0].statements); }},
      {"\"a\"{100}", "only CtlBr",
       [](Rule& r) { r.blocks[0].control = {.op = Op::CtlFork, .targets = {BlockId(1)}}; }},
      {".", "no open CtlChoose",
       [](Rule& r) { r.blocks[0].statements = {{.op = Op::StmtCommit}}; }},
      {".*+", "open choices meet", [](Rule& r) { r.blocks[3].statements.clear(); }},
  };
  for (const auto& [body, fault, damage] : cases) {
    EXPECT_THAT(verdict(std::string("rule s = ") + body + ";", damage), HasSubstr(fault));
  }
}

}  // namespace
}  // namespace sevm::mir
