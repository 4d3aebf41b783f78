// What is particular to the PEG engine: what it declines, its lowering, its memo and its trace.
// The conformance cases and the property test judge its trees on short inputs.
#include <gmock/gmock.h>

#include "backends/peg/engine.h"
#include "vm/fixture.h"

namespace sevm::test {
namespace {

using api::Status;
using testing::Contains;
using testing::HasSubstr;
using testing::Not;

constexpr api::ParseOptions kPeg = {api::EngineKind::Peg};
constexpr api::ParseOptions kNoMemo = {.engine = api::EngineKind::Peg, .memo = false};
constexpr const char* kPaper =
    R"(rule s = a, s, "d" / b, s / (); rule a = "a" / "c"; rule b = "a" / "b";)";

/// The engine without the API around it.
struct Bare {
  explicit Bare(const std::string& grammar)
      : session(Parsed::compile(grammar)->program(), {}, {}, budget), engine(session, true) {}

  std::string lowered(std::string_view rule) {
    return engine.lowered(session.program().module().find(rule));
  }

  Budget budget;
  runtime::Session session;
  peg::Engine engine;
};

/// The column and the message.
std::string refusal(const std::string& grammar) {
  const Parsed parsed(grammar, "", kPeg);
  if (parsed.status() != Status::Unsupported) return "none";
  return fmt::format("{}: {}", parsed.diagnostic().at.column, parsed.diagnostic().message);
}

std::string answer(Parsed&& parsed) {
  return parsed.status() == Status::Ok ? parsed.count() + parsed.sexp()
                                       : render(parsed.diagnostic());
}

void expect_as_vm(const std::string& grammar, const std::vector<std::string>& inputs) {
  for (const std::string& input : inputs) {
    EXPECT_EQ(answer({grammar, input, kPeg}), answer({grammar, input})) << grammar << "\n" << input;
  }
}

/// How many times the work grows when the input doubles.
double growth(const std::string& grammar, const auto& input, size_t size = 20000) {
  const auto work = [&](size_t n) {
    const Parsed parsed(grammar, input(n), kPeg);
    return static_cast<double>(parsed["pushes"] + parsed["memo_hits"]);
  };
  return work(2 * size) / work(size);
}

TEST(PegRefusal, NamesTheChoiceAtItsPlace) {
  EXPECT_EQ(refusal(R"(rule s = "x", ("a" | "ab");)"),
            "16: the peg engine cannot run this choice: two of its ways can go on with \"a\" and "
            "\"ab\", which may match at one place");
  EXPECT_THAT(refusal(R"(rule s = p, "a"; rule p = "a"*;)"), HasSubstr("both go on with \"a\""));
  EXPECT_THAT(refusal(R"(rule s = &(p, "a"), .; rule p = "a"?;)"), HasSubstr("both go on with"));
  EXPECT_THAT(refusal(R"(rule s = p | q; rule p = (); rule q = ();)"), HasSubstr("empty text"));
  EXPECT_THAT(refusal(R"(rule s = ("a"?, !"b") / "c";)"), HasSubstr("a lookahead or a condition"));
  EXPECT_THAT(refusal(R"(rule s = "if" | t; token t = r"a-z"+;)"), HasSubstr("\"if\" and t"));
  EXPECT_THAT(refusal(R"(rule_dyn e; #[part_of(e, 0)] rule p = "a"; #[part_of(e, 0)] rule q = .;)"),
              HasSubstr("the members of `e`: `p` and `q`"));
}

TEST(PegRefusal, NamesOtherConstructs) {
  EXPECT_THAT(refusal(R"(rule s = "a" / "b"?+, s;)"),
              HasSubstr("23: the peg engine cannot run left"));
  EXPECT_THAT(refusal(R"(rule s = p*; rule p = "a"?+;)"), HasSubstr("a repetition whose operand"));
  EXPECT_THAT(refusal(R"(rule s = with(x) "a"; extension x {})"), HasSubstr("`with`"));
}

TEST(PegChoices, TerminalsWithOneFirstByteCanBeDisjoint) {
  expect_as_vm(R"(rule s = ("ab" | "ac")*, "ad"?;)", {"abacad", "abae", "a"});
  expect_as_vm(R"(rule s = (r"α-γ" | r"δ-ω")+;)", {"αδ", "α\xCE", "αΩ"});
  expect_as_vm(R"(layout = " "; longest_match name, whole, real; token name = r"a-z"+;
                  token whole = r"0-9"+; token real = whole, ".", whole;
                  rule s = ("if", name | name | whole | real | "<" | "<=")*;)",
               {"if iffy 1 1.5 <= < x", "if if", "1."});
}

TEST(PegChoices, AShorterMatchOfTheFirstArmStillCounts) {
  expect_as_vm(R"(rule s = ("a", ("b", "c")?) / "a", "b", "x";)", {"abx", "abc", "a"});
  expect_as_vm(R"(rule s = &p, .*+; rule p = "a" % ",";)", {"a,b", "a,a", "b"});
  expect_as_vm(R"(rule s = &((("a", "b"?) / "c"), "d")?, .*+;)", {"abx", "abd"});
}

TEST(PegChoices, ArmsThatWereNotTakenReportWhatTheyWanted) {
  expect_as_vm(R"(rule s = p, "c"; rule p = ("a", !"b")?;)", {"ab", "x", "ac"});
  expect_as_vm(R"(rule s = !("a", "b", "c"), "a", "d"*+, "e"?+;)", {"abx", "addx", "abc"});
}

TEST(PegChoices, ValuesAndDifferences) {
  expect_as_vm(R"(rule s = (n@ r"0-9"++, ":", p(int(n)) / x@ r"a-z", =x)*+; rule p(n) = .{n};)",
               {"3:abcxx0:", "3:ab", "xy"});
  expect_as_vm(R"(rule s = (r"a-z"++ - ("if" | "do")), ";";)", {"if;", "iffy;", "do;", "i;"});
}

TEST(PegMemo, ThePapersThirdCaseIsLinear) {
  EXPECT_LT(growth(kPaper, [](size_t n) { return repeated("a", n) + "d"; }), 2.1);
}

TEST(PegMemo, WithoutItThatCaseIsExponential) {
  const Parsed ten(kPaper, repeated("a", 10) + "d", kNoMemo);
  const Parsed twenty(kPaper, repeated("a", 20) + "d", kNoMemo);
  EXPECT_EQ(twenty.status(), Status::Ok);
  EXPECT_GT(twenty["pushes"], 1000 * ten["pushes"]);
  EXPECT_EQ(twenty["pops"], twenty["pushes"]);
  EXPECT_EQ(twenty["memo_entries"], 0);
}

TEST(PegMemo, LoopsAreNotReadAgain) {
  const auto letters = [](size_t n) { return repeated("a", n); };
  EXPECT_LT(growth(R"(rule s = (p*+, "b" / p)*+; rule p = "a";)", letters), 2.1);
  EXPECT_LT(growth(R"(rule s = (p*, "b" / "a")*+; rule p = "a";)", letters), 2.1);
  EXPECT_GT(Parsed(R"(rule s = ("a"*+, "b" / "a")*+;)", letters(20000), kPeg)["memo_hits"], 10000);
}

TEST(PegMemo, RememberedChildrenJoinTheTree) {
  expect_as_vm(R"(rule s = (!(l, "b"), !(l, "c"), <!"x", q)*+, l; rule l = p*+;
                  rule p = r"ax"; rule q = r"ax";)",
               {repeated("a", 30) + "x" + repeated("a", 30), repeated("a", 30) + "b"});
  expect_as_vm(kPaper,
               {repeated("a", 40) + "d", repeated("ab", 20) + "ddd", repeated("a", 30) + "x"});
}

TEST(PegMemo, JsonNeedsNoneAndNoBacktracking) {
  const std::string grammar = R"(import "json.sevm"; rule main = value;)";
  const Parsed parsed(grammar, "[" + repeated(R"({"a": [1, true]}, )", 1000) + "null]", kPeg);
  EXPECT_EQ(parsed.status(), Status::Ok);
  EXPECT_EQ(parsed["memo_entries"], 0);
  EXPECT_THAT(Bare(grammar).engine.lowered({}), Not(HasSubstr("choice")));
}

TEST(PegLimits, LookaheadsNestAMillionDeep) {
  constexpr size_t kDepth = 1000000;
  Parsed parsed(R"-(rule s = &("(", s, ")"), "(", s, ")" / "x";)-",
                repeated("(", kDepth) + "x" + repeated(")", kDepth), kPeg);
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_LT(parsed["pushes"], 30 * kDepth);
}

TEST(PegLimits, TimeAndMemoryEndARun) {
  api::ParseOptions options = kNoMemo;
  options.limits = {.timeout_seconds = 0.05};
  EXPECT_EQ(Parsed(kPaper, repeated("a", 100) + "d", options).status(), Status::Limit);
  options.limits = {.max_memory = 4 << 20};
  EXPECT_EQ(Parsed(kPaper, repeated("a", 1000000), options).status(), Status::Limit);
}

TEST(PegLowering, FirstBytesStandInForChoicePoints) {
  EXPECT_EQ(Bare(R"(rule s = "ab" / "cd";)").lowered("s"),
            "rule s\n"
            "  L4: test [a] else L7\n"
            "  L5: literal \"ab\"\n"
            "  L6: return\n"
            "  L7: literal \"cd\"\n"
            "  L8: jump L6\n");
  EXPECT_THAT(Bare(R"(rule s = "ab" / "ac";)").lowered("s"), HasSubstr("L5: choice L9\n"));
}

TEST(PegLowering, PlainTurnsOfALoopAreASpan) {
  EXPECT_THAT(Bare(R"(rule s = (!r"xy", r"a-z" / "x", .)*+;)").lowered("s"),
              HasSubstr("loop\n  L6: span [a-wz]\n"));
}

TEST(PegTrace, TellsOfBothStacks) {
  Bare bare(R"(rule s = p, "b" / p; rule p = "a";)");
  std::vector<std::string> steps;
  bare.session.trace = [&](Position at, std::string_view step) {
    steps.push_back(fmt::format("{} {}", at, step));
  };
  bare.session.start("a", true);
  ASSERT_TRUE(bare.engine.run());
  EXPECT_THAT(steps, Contains("0   push L2 on the parse stack"));
  EXPECT_THAT(steps, Contains("0   push L11@0 on the backtrack stack"));
  EXPECT_THAT(steps, Contains("1   pop L11@0 from the backtrack stack"));
  EXPECT_THAT(steps, Contains("0   backtrack, with 1 left on the parse stack"));
  EXPECT_EQ(steps.back(), "1 L3: accept");
}

}  // namespace
}  // namespace sevm::test
