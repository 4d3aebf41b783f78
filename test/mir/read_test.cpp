#include "mir/read.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <random>

#include "mir/compile.h"
#include "opt/passes/passes.h"
#include "opt/program.h"

namespace sevm::mir {
namespace {

using testing::HasSubstr;

constexpr std::array kNames = {
#define INSTRUCTION(name, defines) #name,
#include "mir/instructions.def"
#undef INSTRUCTION
};

std::string file(const std::string& path) {
  return sevm::read_file(SEVM_SOURCE_DIR "/" + path).bytes;
}

/// The text printed again, or else the first error.
std::string reread(const std::string& text) {
  Diagnostics diagnostics;
  Budget budget;
  const std::optional<Module> module = read_text("g.mir", text, diagnostics, budget);
  if (module) return print(*module);
  const Diagnostic& error = diagnostics.at(0);
  return fmt::format("{}:{}: {}", error.at.line, error.at.column, error.message);
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

TEST(Read, GivesBackWhatWasPrinted) {
  for (const std::string text : {
           R"(rule s = "\"'\\\n\0\x7f\u{200b}é//", i"/*", r"\p{L}", r"^\0-\u{10ffff}", .;)",
           R"(#![bytes] rule s = "é\xff", r"\x80-\xff", <!"\u{200b}", <&r"^\0-\xff";)",
           "rule s = where(0 - 9223372036854775807 <= 1 && 1 != 2), (x@ ., a: (b: =x)?)++;",
           "rule token = bytes; rule bytes = merged; rule merged = start(1); rule start(n) = ();"
           "rule match_table = abstract; rule_dyn abstract; rule layout = (); layout = !.;"
           "extension extension { rule extension = (); rule_dyn skip; }",
       }) {
    Module module = compile(text);
    EXPECT_EQ(reread(print(module)), print(module));
    EXPECT_EQ(reread(print(module, {.comments = source_lines()})), print(module));
    Budget budget;
    opt::run_passes(module, budget);
    EXPECT_EQ(reread(print(module)), print(module));
  }
}

TEST(Read, TakesFilesAsPeopleSaveThem) {
  const std::string text = print(compile("rule s = ();"));
  std::string crlf;
  std::string cr;
  std::string utf16 = "\xff\xfe";
  for (const char byte : text) {
    crlf += byte == '\n' ? " // a remark\r\n" : std::string(1, byte);
    cr += byte == '\n' ? '\r' : byte;
    utf16 += {byte, '\0'};
  }
  for (const std::string& saved :
       {crlf, cr, utf16, "\xef\xbb\xbf/* two\nlines */\n" + text, text.substr(0, text.size() - 1),
        text + "merged gone: {\n#0: StmtReduce R(:gone)\nCtlBr #9(%x)\n}\n"}) {
    EXPECT_EQ(reread(saved), text);
  }
}

TEST(Read, PlacesEachFault) {
  EXPECT_EQ(reread(""), "1:1: expected `sevm-mir 1`, found the end of the file");
  EXPECT_EQ(reread("sevm-mir 2\n?"), "1:10: version 2 of the MIR format is not known");
  const std::array<std::string, 2> cases[] = {
      {"s: {\n#1: CtlStop\n}", "3:1: blocks are numbered in order, so this one is `#0`"},
      {"s: {\n#0: CtlStop", "3:12: expected `#1` or `}`, found the end of the file"},
      {"s: {\n#0: StmtCommit\n}", "4:1: expected a control instruction to end the block"},
      {"s: {\n#0: CtlHalt\n}", "3:5: there is no instruction `CtlHalt`"},
      {"s: {\n#0: CtlBr #1\n}", "3:5: in `s`, block #0: no such block"},
      {"s: {\n#0: CtlBr #0(%x)\n}", "3:15: value `x` is not defined"},
      {"s: {\n#0: CtlBr #4294967296\n}", "3:12: this number is not from 0 to 2147483647"},
      {"s: {\n#0: CtlMatchChar 'a\n}", "3:18: this quote is not closed on its line"},
      {"s: {\n#0: CtlMatchChar '\\q'", "3:19: there is no such escape"},
      {"s: {\n#0: CtlMatchClass 'z'..'a'", "3:19: this range ends before it starts"},
      {"s: {\n#0: CtlMatchClass 'ab'", "3:19: this is not one character"},
      {"s: {\n#0: CtlMatchChar '\\u{d800}' => #1, #1\n#1: CtlStop\n}",
       "3:5: in `s`, block #0: the text is ill-formed UTF-8"},
      {"merged s: {\n#0: CtlFork\n}", "3:12: expected a block"},
      {"start M(:s)", "2:10: rule `s` is not defined"},
      {"abstract s\nabstract s", "3:10: rule `s` is defined twice"},
      {"abstract s [extension x]", "2:23: extension `x` is not defined"},
      {"abstract s\nbytes", "3:1: `bytes` must come before the rules"},
      {"rule s = ();", "2:1: `rule` begins neither a rule nor a declaration"},
      {"/* ", "2:1: this comment never ends"},
      {"// \xff", "2:4: ill-formed UTF-8"},
  };
  for (const auto& [text, error] : cases) {
    EXPECT_THAT(reread("sevm-mir 1\n" + text), testing::StartsWith(error));
  }
}

TEST(Read, RefusesWhatLoweringNeverMakes) {
  const std::string text = file("test/mir/version1.mir");
  const std::array<std::string, 3> cases[] = {
      {"StmtSetGrammar %grammar.2\n", "\n", "not what the last change saved"},
      {"#8: StmtSetGrammar %grammar", "#8:", "a grammar change is open at StmtReduce"},
      {"StmtWithText %text_start, %text_end", "", "StmtSetGrammar has no open grammar change"},
      {"StmtWith stars", "StmtWith stars\nStmtWith stars", "a StmtCurrGrammar of its own"},
      {"StmtWithText %text_start", "StmtWithText %grammar", "and nothing else, reads"},
      {"StmtSetGrammar %grammar.2", "StmtSetGrammar 0", "and nothing else, reads"},
      {"label_close echo", "label echo", "a label is open at StmtReduce"},
      {"label_open echo", "label echo", "has no open label"},
      {"close [label first]", "close [label last]", "another label is open"},
      {"#0: StmtReduce R(:echo.first.open)", "#0:", "only reduces"},
      {"%x_end => #6, #1", "%x_end => #3, #1", "paths with different labels"},
      {"CtlLookSpan %start", "CtlLookSpan 0", "starts at a StmtCurrPos"},
      {"longest_match\n", "", "competes without"},
      {"layout layout", "layout layout [extension stars]", "the layout is in an extension"},
      {"#0: CtlChoose M(:peg.2)", "#0: CtlChoose M(:peg.1)", "reaches itself"},
  };
  for (const auto& [from, to, error] : cases) {
    EXPECT_THAT(reread(replaced(text, from, to)), HasSubstr(error));
  }
}

TEST(Read, LimitsTheValuesHeldAtOnce) {
  std::string sets;
  std::string reads;
  for (size_t i = 0; i <= kMaxLiveValues; ++i) {
    sets += fmt::format("%a{} = StmtCurrPos\n", i);
    reads += fmt::format("%b{0} = StmtAdd %a{0}, 1\n", i);
  }
  for (const char* between : {"", "CtlBr #1\n#1:"}) {
    EXPECT_THAT(
        reread(fmt::format("sevm-mir 1\ns: {{\n#0: {}{}{}CtlStop\n}}", sets, between, reads)),
        HasSubstr("more than 4096 values"));
  }
}

TEST(Read, PlacesAnErrorOrGivesASoundModuleWhateverIsDamaged) {
  std::string text = file("test/mir/version1.mir");
  text.erase(text.find("merged main"));
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  size_t accepted = 0;
  for (int round = 0; round < 2000; ++round) {
    std::string damaged = text;
    const size_t at = random() % text.size();
    const size_t length = 1 + random() % 3;
    damaged.replace(at, length, text.substr(random() % text.size(), random() % (length + 1)));
    Diagnostics diagnostics;
    Budget budget;
    std::optional<Module> module = read_text("g.mir", damaged, diagnostics, budget);
    if (!module) {
      ASSERT_NE(diagnostics.at(0).at.line, 0U) << diagnostics[0].message;
      continue;
    }
    ++accepted;
    opt::run_passes(*module, budget);
    ASSERT_EQ(reread(print(*module)), print(*module));
    module->start = RuleId(0);
    EXPECT_GT(opt::Program(*module, budget).slot_count(), 1U);
  }
  EXPECT_GT(accepted, 0U);
}

TEST(Format, ThePageDefinesEveryInstructionAndNoOther) {
  const std::string page = file("docs/mir.md");
  size_t rows = 0;
  for (const char* start : {"\n| `Stmt", "\n| `Ctl", "\n| `%"}) {
    for (size_t at = page.find(start); at != std::string::npos; at = page.find(start, at + 1))
      ++rows;
  }
  EXPECT_EQ(rows, kNames.size());
  for (const std::string name : kNames) {
    EXPECT_THAT(page, testing::ContainsRegex("\n\\| `(%[a-z] = )?" + name + "[ `]"));
  }
  for (const opt::Pass& pass : opt::kPasses) EXPECT_THAT(page, HasSubstr(std::string(pass.name)));
}

TEST(Format, TheFrozenFileUsesEveryInstruction) {
  const std::string text = reread(file("test/mir/version1.mir"));
  for (const std::string name : kNames) EXPECT_THAT(text, testing::ContainsRegex(name + "[ \n]"));
}

}  // namespace
}  // namespace sevm::mir
