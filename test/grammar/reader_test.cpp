#include <gmock/gmock.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <map>

#include "grammar/limits.h"
#include "grammar/loader.h"
#include "texts.h"

namespace sevm::grammar {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using Files = std::map<std::string, std::string>;

struct Loaded {
  Grammar grammar;
  Diagnostics diagnostics;
  std::string report;  ///< A line for each diagnostic: its place, its message and its help.
};

Loaded load(const std::string& text, const Files& files = {}) {
  const FileReader reader = [&](const std::string& path) {
    return files.contains(path) ? FileContents{files.at(path)} : FileContents{.error = "absent"};
  };
  Loaded loaded;
  Budget budget;
  std::optional<Grammar> grammar = load_text("g", text, reader, loaded.diagnostics, budget);
  EXPECT_EQ(grammar.has_value(), !has_errors(loaded.diagnostics));
  EXPECT_EQ(budget.used(), 0U);
  if (grammar) loaded.grammar = *std::move(grammar);
  for (const Diagnostic& each : loaded.diagnostics) {
    if (!loaded.report.empty()) loaded.report += "\n";
    loaded.report += std::to_string(each.at.line) + ":" + std::to_string(each.at.column) + " " +
                     each.message + " | " + each.help;
  }
  return loaded;
}

Expr body(const std::string& text) {
  return load("rule s = " + text + ";").grammar.rules.at(0).body;
}

using test::repeated;

std::string sexp(const Term& term) {
  constexpr std::array kSigns = {"",   "",   "len ", "int ", "",  "+",  "-",  "*",
                                 "==", "!=", "<",    "<=",   ">", ">=", "&&", "||"};
  const std::string sign = kSigns.at(static_cast<size_t>(term.kind));
  if (term.kind == Term::Kind::Constant) return std::to_string(term.constant);
  if (term.operands.empty()) return sign + term.name.text;
  return "(" + sexp(term.operands[0]) + sign + sexp(term.operands[1]) + ")";
}

std::string sexp(const Expr& expr) {
  constexpr std::array kSigns = {"()", "",  "class", "",      "=",      "where",   ",",  "|",
                                 "/",  "-", "%",     "?",     "*",      "+",       "{}", "&",
                                 "<&", "@", ":",     "with ", "with =", "without "};
  std::string text = (expr.negated ? "not" : "") +
                     std::string(kSigns.at(static_cast<size_t>(expr.kind))) + expr.name.text +
                     expr.text;
  if (expr.possessive || expr.unbounded) text += "+";
  if (expr.associative) text += "!";
  if (expr.minimum) text += "^" + std::to_string(*expr.minimum);
  for (const Term& term : expr.terms) text += " " + sexp(term);
  for (const Expr& operand : expr.operands) text += " " + sexp(operand);
  return expr.terms.empty() && expr.operands.empty() ? text : "[" + text + "]";
}

std::vector<std::string> names(const Grammar& grammar) {
  std::vector<std::string> all;
  for (const Rule& rule : grammar.rules) all.push_back(rule.name.text);
  return all;
}

TEST(Reader, BindsAsTheLanguageSays) {
  const Files cases = {
      {"a, b | c - d - e % f", "[| [, a b] [- c d [% e f]]]"},
      {"a / b / (c | d)", "[/ a b [| c d]]"},
      {"!a* % x@ f: b?+", "[% [not& [* a]] [@x [:f [?+ b]]]]"},
      {"a++, a+ +, a*+?", "[, [++ a] [+ [+ a]] [? [*+ a]]]"},
      {"a{1}, a{1,}, a{1,n}", "[, [{} 1 a] [{}+ 1 a] [{} 1 n a]]"},
      {"a!?, a^0*, a(), a (1, -n)", "[, [? a!] [* a^0] a [a 1 (0-n)]]"},
      {R"(!=x, &&a, <!("a" / "b"))", "[, [not& =x] [& [& a]] [not<& [| a b]]]"},
      {"with(x) a | with (=c) without(r) b", "[| [with x a] [with =c [without r b]]]"},
      {"with, where: without, rule, parse, i, r", "[, with [:where without] rule parse i r]"},
      {"where(1 - 2 - 3 * len(x) <= int(y) || 1 != 2 && (1 < 2))",
       "[where ((((1-2)-(3*len x))<=int y)||((1!=2)&&(1<2)))]"},
      {"\"\" /* ; */, // ;\r()", "[, () ()]"},
  };
  for (const auto& [text, tree] : cases) EXPECT_EQ(sexp(body(text)), tree) << text;
}

TEST(Reader, ReadsItems) {
  const Grammar grammar = load(R"(
    token t(column) = where(column > 1);
    #![bytes] layout = " "; layout = "\t"; longest_match; longest_match t, u;
    extension x { #[part_of(e, 255)] #[part_of(f, 0)] rule m() { parse "a"; parse b; } }
    rule_dyn e(); rule_dyn f; rule rule {})")
                              .grammar;
  ASSERT_THAT(names(grammar), ElementsAre("t", "m", "e", "f", "rule"));
  EXPECT_TRUE(grammar.bytes && grammar.longest_match);
  EXPECT_EQ(grammar.start, "e");
  EXPECT_EQ(grammar.layouts.size(), 2U);
  EXPECT_EQ(grammar.competitors.at(1).text, "u");
  EXPECT_EQ(grammar.rules[0].body.terms.at(0).operands.at(0).kind, Term::Kind::Parameter);
  EXPECT_EQ(grammar.rules[1].extension, "x");
  EXPECT_EQ(grammar.rules[1].part_of.at(0).precedence, 255U);
  EXPECT_EQ(sexp(grammar.rules[1].body), "[, a b]");
  EXPECT_EQ(grammar.rules[2].extension, "");
}

TEST(Reader, ReadsEscapesForCharactersAndForBytes) {
  const Expr literal = body(R"(i"\n\r\t\f\v\0\\\"\-\^\xe9\u{e9}é")");
  EXPECT_TRUE(literal.ignore_case);
  EXPECT_EQ(literal.literal(false), "\n\r\t\f\v\0\\\"-^ééé"s);
  EXPECT_EQ(literal.literal(true), "\n\r\t\f\v\0\\\"-^\xe9éé"s);
}

TEST(Reader, ReadsClasses) {
  const auto ascii = [](const std::string& text) {
    const CharSet set = body(text).characters(false);
    std::string members;
    for (char each = ' '; each <= '~'; ++each) {
      if (set.contains(static_cast<char32_t>(each))) members += each;
    }
    return members;
  };
  EXPECT_EQ(ascii(R"(r"-x-za^")"), "-^axyz");
  EXPECT_EQ(ascii(R"(r"a\-c\p{Nd}+-")"), "+-0123456789ac");
  EXPECT_EQ(ascii(R"(r"+--")"), "+,-");
  EXPECT_EQ(ascii(R"(r"^\0-y")"), "z{|}~");
  EXPECT_EQ(body(".").characters(true), CharSet(0, 0xFF));
  EXPECT_EQ(body(".").characters(false), CharSet(0, kLastCharacter));
}

TEST(Reader, ExplainsEachKindOfError) {
  const Files cases = {
      {"rule s = a b;", "1:11 missing `,` | the parts of a sequence are separated by `,`"},
      {"rule s = a (b | c);", "1:11 missing `,`"},
      {"longest_match a b;", "1:16 missing `,`"},
      {"rule s = a\nrule t = b;", "1:11 missing `;` | add `;` here"},
      {"rule s { parse a parse b; }", "1:17 missing `;`"},
      {"rule_dyn s", "1:11 missing `;`"},
      {"rule s { parse a; rule t = b;", "1:18 missing `}`"},
      {"rule s { a; }", "1:10 expected `parse` or `}`, found `a`"},
      {"rule s = 'a\"';", R"(1:10 a literal takes double quotes | write `"a\""`)"},
      {"rule s = “a”;", "1:10 unexpected character \"“\" | to match it, put it in straight"},
      {"rule s = \"a;\n", "1:10 this string is not closed on its line"},
      {"rule s = a; /* b", "1:13 this comment is never closed"},
      {"rule s = (a, b;", "1:10 this `(` is never closed"},
      {"rule s = a);", "1:11 this `)` closes nothing"},
      {"rule s = a | b / c / d;", "1:16 `|` and `/` are mixed without parentheses"},
      {"rule s = a | ;", "1:14 expected an expression, found `;` | remove the operator"},
      {"rule s = [a-z];", "1:10 expected an expression, found `[` | a class is written"},
      {"rule s =", "1:9 expected an expression, found the end of the file"},
      {"rule s: a;", "1:7 expected `=` or `{`, found `:` | write `s = E;`"},
      {"s = a;", "1:1 expected an item, found `s` | a rule is written `rule s = E;`"},
      {"tokne s = a;", "1:1 expected an item, found `tokne` | did you mean `token`?"},
      {"# remark", "1:3 expected `[`, found `remark` | a comment starts with `//`"},
      {"#![byte]", "1:4 expected `bytes`, found `byte`"},
      {"#[part_of(e)] rule s = a;", "1:12 expected `,`, found `)` | membership is written"},
      {"#[part_of(e, 256)] rule s = a;", "1:14 precedence 256 is out of range"},
      {"#[part_of(e, 1)]", "1:17 expected `rule` or `token` after `#[part_of]`"},
      {"rule_dyn e(n);", "1:12 an abstract rule has no parameters"},
      {"rule_dyn e = a;", "1:12 an abstract rule has no body"},
      {"extension x { layout = a; }", "1:15 an extension holds only rules"},
      {"extension x { import \"a\"; }", "1:15 an extension holds only rules"},
      {"extension x { rule s = a;", "1:11 extension `x` is never closed"},
      {"import a;", "1:8 expected a path in double quotes"},
      {"import \"a\";", "1:8 cannot read \"a\": absent"},
      {R"(rule s = "\d";)", R"(1:11 unknown escape `\d` | for a digit, write `r"0-9"`)"},
      {R"(rule s = "\x4";)", R"(1:11 `\x` takes two hexadecimal digits)"},
      {R"(rule s = "\u00e9";)", R"(1:11 `\u` takes hexadecimal digits in braces)"},
      {R"(rule s = "\u{d800}";)", "1:11 this is not a Unicode scalar value"},
      {R"(rule s = r"\pL";)", R"(1:12 `\p` takes a name in braces)"},
      {R"(rule s = r"\p{Elvish}";)", "1:12 unknown Unicode property `Elvish`"},
      {R"(rule s = r"z-a";)", "1:12 this range is reversed | write `a-z`"},
      {R"(rule s = r"a-c-e";)", "1:15 this `-` is not part of a range"},
      {R"(rule s = r"^";)", "1:10 this class lists no character"},
      {"rule s = <&a;", "1:12 a lookbehind takes a literal, a class, or a choice of them"},
      {"rule s = a{3,2};", "1:12 the lower bound is above the upper bound | write `{2,3}`"},
      {"rule s = a{,2};", "1:12 expected a lower bound, found `,` | write `{0,m}`"},
      {"rule s = a(0x10);", "1:12 expected an integer, found `0x10` | numbers are decimal"},
      {"rule s = a(9223372036854775808);", "1:12 this number does not fit in 64 bits"},
      {"rule s = where(n);", "1:16 expected a condition, found an integer"},
      {"rule s = where(1 < n < 3);", "1:16 expected an integer, found a condition"},
      {"rule s = where(n = 1);", "1:18 expected a comparison, found `=` | write `==`"},
      {"// caf\xe9", "1:7 ill-formed UTF-8 | save the grammar as UTF-8"},
  };
  for (const auto& [text, report] : cases) {
    const Loaded loaded = load(text);
    EXPECT_THAT(loaded.report, testing::StartsWith(report)) << text;
    EXPECT_EQ(loaded.diagnostics.size(), 1U) << loaded.report;
    EXPECT_FALSE(reached_limit(loaded.diagnostics));
  }
}

TEST(Reader, ReportsEachErrorOnceAndGoesOn) {
  const Loaded loaded = load(R"(rule a = (x;
    rule b() { parse |; parse y; }
    c = x;
    extension e { rule d = x{;
      rule e = ?; }
    rule f = x; rule g = "x)");
  std::vector<uint32_t> lines;
  for (const Diagnostic& each : loaded.diagnostics) lines.push_back(each.at.line);
  EXPECT_THAT(lines, ElementsAre(1, 2, 3, 4, 5, 6)) << loaded.report;
  EXPECT_EQ(load(repeated("rule a = ?;", 1000)).diagnostics.size(), kMaxDiagnostics);
}

TEST(Reader, RefusesWhatIsBeyondALimit) {
  constexpr size_t kMany = 100'000;
  std::string captures = "a";
  for (size_t i = 0; i <= kMaxNamesInRule; ++i) captures += ", x" + std::to_string(i) + "@ a";
  for (const std::string& text :
       {repeated("(", kMany), repeated("!", kMany), "a" + repeated("?", kMany),
        repeated("a % ", kMany), "a(" + repeated("(", kMany), "a(" + repeated("-", kMany),
        "a(" + repeated("1 + ", kMany), "a{10000001}"s, captures,
        std::string(kMaxGrammarBytes, ' ')}) {
    const Loaded loaded = load("rule s = " + text);
    EXPECT_TRUE(reached_limit(loaded.diagnostics)) << text.substr(0, 20);
    EXPECT_THAT(loaded.report, HasSubstr("limit of"));
  }
}

TEST(Reader, AChainIsNotNesting) {
  for (const char* link : {"a | ", "a / ", "a, ", "a - "}) {
    EXPECT_EQ(body(repeated(link, 5000) + "a").operands.size(), 5001U);
  }
}

TEST(Loader, TakesMarksAndUtf16) {
  EXPECT_EQ(load("\xEF\xBB\xBFrule s = a;\r\n").grammar.start, "s");
  std::string wide = "\xFF\xFE";
  for (const char each : "rule s = a;"s) wide += {each, '\0'};
  EXPECT_EQ(load(wide).grammar.start, "s");
  EXPECT_EQ(load("").grammar.start, "");
}

TEST(Loader, ReadsEachImportOnceInItsPlace) {
  const Files files = {{"d/a", R"(rule a = x; import "b"; import "../g";)"},
                       {"d/b", "rule b = x;"},
                       {"m", "rule main = x;"}};
  const Grammar grammar =
      load(R"(token t = x; import "d/a"; rule s = x; import "./d/b";)", files).grammar;
  EXPECT_THAT(names(grammar), ElementsAre("t", "a", "b", "s"));
  EXPECT_EQ(grammar.start, "s");
  EXPECT_EQ(load(R"(rule s = x; import "m";)", files).grammar.start, "main");
}

TEST(Loader, KnowsAFileByAnyOfItsPaths) {
  namespace fs = std::filesystem;
  std::string folder = testing::TempDir() + "sevm-XXXXXX";
  ASSERT_NE(mkdtemp(folder.data()), nullptr);
  std::ofstream(folder + "/a") << R"(import "link"; rule a = x;)";
  fs::create_symlink("a", folder + "/link");
  Diagnostics diagnostics;
  Budget budget;
  EXPECT_THAT(names(load_file(folder + "/a", {}, diagnostics, budget).value_or(Grammar())),
              ElementsAre("a"));
  EXPECT_FALSE(load_file(folder, {}, diagnostics, budget));
  EXPECT_EQ(diagnostics.at(0).message, "cannot read the grammar: it is a directory");
  fs::remove_all(folder);
}

TEST(Loader, LimitsTheDepthOfImports) {
  Files files;
  for (uint32_t i = 0; i < kMaxImportDepth; ++i) {
    files[std::to_string(i)] = "import \"" + std::to_string(i + 1) + "\";";
  }
  EXPECT_TRUE(reached_limit(load("import \"0\";", files).diagnostics));
  files[std::to_string(kMaxImportDepth)] = "";
  EXPECT_EQ(load("import \"1\";", files).report, "");
}

}  // namespace
}  // namespace sevm::grammar
