#include <array>

#include "property/random.h"
#include "readers/fixture.h"

namespace sevm::test {
namespace {

TEST(Convert, WritesOnlyTheParenthesesThatAreNeeded) {
  EXPECT_EQ(converted("g.abnf", R"(s = ((s ("1" s)) / (%s"a" / 2*(s))) 1*(*"b") [s s] 2*3%x30-39)"),
            R"(rule s = (s, "1", s | "a" | s{2,}), (i"b"*)+, (s, s)?, r"0-9"{2,3};)"
            "\n");
  EXPECT_EQ(converted("g.peg", "S <- !('a'*) (&'b')? / ([-^a] .) /"),
            R"(rule S = !"a"*+, (&"b")?+ / r"\-^a", . / ();)"
            "\n");
}

TEST(Convert, KeepsCommentsAndBlankLines) {
  EXPECT_EQ(converted("g.abnf", R"(; About it.

s = t   ; first
  / SP  ; second,
        ; at length

; About t.
t = "1"
t =/ "2" ; more
)"),
            R"(// About it.

rule s = t  // first
       | SP;  // second,
              // at length

// About t.
rule t = "1" | "2";  // more

// The core rules of RFC 5234.
rule SP = " ";
)");
}

TEST(Convert, WrapsLongRules) {
  const std::string a(45, 'a');
  EXPECT_EQ(converted("g.peg", fmt::format("S <- '{0}' '{0}' ('{0}' / '{0}')* / 'b'", a)),
            fmt::format(R"(rule S = "{0}",
         "{0}",
         ( "{0}"
         / "{0}" )*+
       / "b";
)",
                        a));
}

TEST(Convert, RenamesAMainThatIsNotTheStart) {
  EXPECT_EQ(converted("g.peg", "S <- main main_ main <- 'a' main_ <- 'b'"),
            "rule S = main__, main_;\nrule main__ = \"a\";\nrule main_ = \"b\";\n");
}

TEST(Convert, NoNameIsMistakenForAKeyword) {
  expect_language("g.peg",
                  "rule <- where ('a' / i) import 'a' token with (r 'a')* longest_match\n"
                  "where <- 'w' i <- 'i' import <- layout layout <- parse parse <- 'p'\n"
                  "token <- 't' with <- 'w' r <- 'r' longest_match <- 'l'",
                  {"wipatwral"}, {""});
}

/// A random grammar in a notation, and what it means, written directly as .sevm.
class Generator {
 public:
  struct Texts {
    std::string written;
    std::string meant;
  };

  Generator(uint64_t seed, bool peg) : random_(seed), peg_(peg) {}

  Texts grammar() {
    Texts all;
    for (const char* name : kNames) {
      const Texts body = expression(3);
      all.written += fmt::format("{} {} {}\n", name, peg_ ? "<-" : "=", body.written);
      all.meant += fmt::format("rule {} = {};\n", name, body.meant);
    }
    return all;
  }

 private:
  static constexpr std::array kNames = {"s", "t", "u"};
  /// In ABNF and what that means; in PEG and what that means.
  using Form = std::array<const char*, 4>;
  static constexpr std::array<Form, 4> kLeaves = {{{R"("A")", R"(i"a")", "'a'", R"("a")"},
                                                   {"%x62", R"("b")", "[b]", R"("b")"},
                                                   {"%d97-98", R"(r"ab")", ".", "."},
                                                   {R"("")", "()", "'ab'", R"("ab")"}}};
  static constexpr std::array<Form, 8> kOperators = {
      {{"({0} {1})", "({0}, {1})", "({0} {1})", "({0}, {1})"},
       {"({0} / {1})", "({0} | {1})", "({0} / {1})", "({0} / {1})"},
       {"({0} ; c\n / {1})", "({0} | {1})", "({0} # c\n / {1})", "({0} / {1})"},
       {"[{0}]", "({0})?", "({0})?", "({0})?+"},
       {"*({0})", "({0})*", "({0} .)*", "({0}, .)*+"},
       {"1*({0})", "({0})+", "('a' {0})+", R"(("a", {0})++)"},
       {"*2({0})", "({0}){{0,2}}", "(!{0} {1})", "(!({0}), {1})"},
       {"2*({0})", "({0}){{2,}}", "(&{0})", "(&({0}))"}}};

  Texts expression(int depth) {
    const size_t column = peg_ ? 2 : 0;
    if (depth == 0 || random_.one_in(5)) {
      const char* name = random_.among(kNames);
      const Form& leaf = random_.among(kLeaves);
      return random_.one_in(4) ? Texts{name, name} : Texts{leaf[column], leaf[column + 1]};
    }
    const Form& form = random_.among(kOperators);
    const Texts a = expression(depth - 1);
    const Texts b = expression(depth - 1);
    return {fmt::format(fmt::runtime(form[column]), a.written, b.written),
            fmt::format(fmt::runtime(form[column + 1]), a.meant, b.meant)};
  }

  property::Random random_;
  bool peg_;
};

/// The number of inputs that were accepted.
size_t compare(const std::string& name, const Generator::Texts& texts) {
  const std::string conversion = converted(name, texts.written);
  SCOPED_TRACE(texts.written + conversion);
  const Language meant("g.sevm", texts.meant);
  size_t accepted = 0;
  for (const Language& other : {Language(name, texts.written), Language("g.sevm", conversion)}) {
    EXPECT_EQ(other.status(), meant.status());
    if (meant.status() != api::Status::Ok) continue;
    for (const char* input : {"", "a", "b", "A", "aa", "ab", "ba", "aab", "bab", "abab"}) {
      const Language::Result expected = meant.parse(input);
      const Language::Result result = other.parse(input);
      EXPECT_EQ(result.count, expected.count) << input;
      if (expected.count != "infinite") {
        EXPECT_EQ(result.tree, expected.tree) << input;
      }
      accepted += result.count != "0" ? 1 : 0;
    }
  }
  return accepted;
}

TEST(Convert, RandomGrammarsKeepTheirTrees) {
  for (const bool peg : {false, true}) {
    size_t accepted = 0;
    for (uint64_t seed = 0; seed < 150; ++seed) {
      accepted += compare(peg ? "g.peg" : "g.abnf", Generator(seed, peg).grammar());
    }
    EXPECT_GT(accepted, 200U);
  }
}

TEST(Convert, ADamagedGrammarIsRefusedOrConverts) {
  constexpr std::string_view kMarks = "()[]<>\"'\\%*/=;#-.!&? \n\r0x";
  property::Random random(1);
  for (const std::string name : {"json.peg", "crontab.abnf"}) {
    for (int round = 0; round < 200; ++round) {
      std::string text = shipped(name);
      text[random.below(text.size())] = random.among(kMarks);
      if (random.one_in(4)) text.resize(random.below(text.size()));
      const Language damaged(name, text);
      if (damaged.status() == api::Status::Ok) {
        EXPECT_EQ(Language("g.sevm", converted(name, text)).status(), api::Status::Ok) << text;
      } else {
        EXPECT_THAT(damaged.report(), testing::ContainsRegex("^[1-9][0-9]*:[1-9].* \\| .")) << text;
      }
    }
  }
}

}  // namespace
}  // namespace sevm::test
