// Native code and the back ends against the interpreter, on inputs long enough for the vector
// paths, which the short inputs of the property test never reach.
#include <unistd.h>

#include <random>

#include "page_end.h"
#include "vm/fixture.h"

namespace sevm::test {
namespace {

using api::EngineKind;
using opt::Feature;

struct Lexicon {
  const char* name;
  const char* grammar;
  std::vector<std::string> pieces;
};

const std::vector<Lexicon>& lexicons() {
  static const std::vector<Lexicon> all = {
      {"keywords",
       R"g(layout = r" \n"+ | "/*", (!"*/", .)*, "*/" | "//", r"^\n"*; longest_match name, number, text;
           token name = r"a-zA-Z_\p{Greek}", r"a-zA-Z0-9_\p{Greek}"*; token number = r"0-9"+, (".", r"0-9"+)?;
           token text = "L"?, "'", r"^'"*, "'";
           rule s = (name | number | text | word | mark | "(", s, ")")*;
           rule word = "if" | "in" | "int" | "_Decimal32" | "_Decimal64" | "a_keyword_of_thirty_one_letters";
           rule mark = "/" | "*" | "." | "..." | "+" | "++";)g",
       {" ",
        " ",
        "\n     ",
        "if",
        "in",
        "int",
        "i",
        "nt",
        "_Decimal32",
        "_Decimal33",
        "_Decimal64",
        "x1",
        "L",
        "a_keyword_of_thirty_one_letters",
        "a_keyword_of_thirty_one_letter",
        "λ",
        "12",
        ".",
        "...",
        "/ ",
        "* ",
        "+",
        "'é and a text that is longer than one vector'",
        "/* a comment ** that is longer than one vector */",
        "// é\n",
        "(x)"}},
      {"independent",
       R"g(layout = " "*; token word = r"a-z"++; token rest = "#", r"^\n"*; token soft = "let", !r"a-z";
           rule s = (word | soft, "=" | rest | "\n" | "<" | "<<", "!" | i"OK")*;)g",
       {" ", "   ", "let", "let =", "abc", "\n", "# the rest of a line, longer than one vector\n",
        "<", "<<!", "Ok"}},
      {"nested_comments",
       R"g(layout = r" \t" | comment; token comment = "{", (comment | r"^{}")*, "}";
           token raw = "r", h@ "#"*, "'", (!("'", =h), .)*, "'", =h; token name = r"a-z"+;
           longest_match name, raw; rule s = (name | raw | ",")*;)g",
       {" ", "\t", "r", "abc", ",", "{x}", "{a{b{c{d}}}e}", " r#'a'b'#",
        " r'a long raw text, longer than a vector'"}},
      {"scannerless",
       R"g(rule s = (text | word | " ")*; rule word = r"a-z0-9"++, ("-" | "->", "!")?;
           rule text = "'", (!"'", !"\\", . / "\\", .)*+, "'";)g",
       {" ", "a", "b-", "c->!", "a0word0that0is0longer0than0one0vector0of0bytes", "''", "'a\\'b'",
        "'é and a text that is longer than one vector, or even two vectors, of bytes'"}},
      {"ordered",
       R"g(rule s = (text / word / "a literal that is longer than one vector" / i"OK" / " ")*+;
           rule word = r"b-z0-9"++; rule text = "'", r"^'"*+, "'";)g",
       {" ", "b", "Ok", "one0word0which0is0longer0in0length0by0much0or0by0little", "''",
        "a literal that is longer than one vector",
        "'é and a text that is longer than one vector'"}},
      {"bytes",
       R"g(#![bytes] token high = r"\x80-\xff"+; token low = r"\0-\x7f"+; rule s = (high | low)*;)g",
       {"\x80", "\xff\xfe", "a", std::string(40, 'b'), std::string(40, '\x90'),
        std::string(1, '\0')}},
  };
  return all;
}

std::string outcome(api::Parser& parser, std::string_view input) {
  if (parser.parse(input, "input") != api::Status::Ok) return render(parser.diagnostic());
  return printed_count(parser) + printed_tree(parser, forest::TreeFormat::Json);
}

class Native : public testing::TestWithParam<Lexicon> {};

TEST_P(Native, AgreesWithTheInterpreterAndStaysWithinTheInput) {
  const Lexicon& lexicon = GetParam();
  const opt::Options all;
  api::Parser plain(Parsed::compile(lexicon.grammar, all.without(Feature::Vectors)),
                    {EngineKind::Interp});
  AtPageEnd memory;
  for (const auto& [engine, options] :
       {std::pair{EngineKind::Interp, all},
        {EngineKind::Gll, all},
        {EngineKind::Sgtdbf, all},
        {EngineKind::Elr, all},
        {EngineKind::Peg, all},
        {EngineKind::Jit, all},
        {EngineKind::Jit, all.without(Feature::Vectors)},
        {EngineKind::Jit, all.without(Feature::CompactForest).without(Feature::InlineScanner)}}) {
    api::Parser parser(Parsed::compile(lexicon.grammar, options), {engine});
    if (engine == EngineKind::Peg && lexicon.name != std::string_view("ordered")) continue;
    std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
    size_t accepted = 0;
    for (int round = 0; round < 200; ++round) {
      std::string input;
      for (size_t count = random() % 40; count > 0; --count)
        input += lexicon.pieces[random() % lexicon.pieces.size()];
      if (round % 4 == 0) input.resize(input.size() - random() % (input.size() + 1) / 8);
      const std::string expected = outcome(plain, input);
      accepted += expected.starts_with("input:") ? 0 : 1;
      ASSERT_EQ(outcome(parser, memory.place(input)), expected) << input;
    }
    EXPECT_GT(accepted, 100U);
    if (engine == EngineKind::Jit) {
      EXPECT_GT(parser.statistics().counters["native_bytes"], 0U);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Scanner, Native, testing::ValuesIn(lexicons()),
                         [](const auto& info) { return info.param.name; });

TEST(NativeCode, GrowsTheStackAndTheForest) {
  const std::string input = repeated("[", 300000) + repeated("]", 300000);
  Parsed parsed(R"(import "json.sevm"; rule main = value;)", input, {EngineKind::Jit});
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_EQ(parsed.statistics().forest_bytes, 300001 * sizeof(forest::Node) + 8);
  EXPECT_LT(parsed["interpreted_steps"], 100U);
}

}  // namespace
}  // namespace sevm::test
