// What is particular to the tabular engine: its prefixes, its table and the four variants. The
// conformance cases and the property test judge its trees.
#include <gmock/gmock.h>

#include <regex>
#include <set>

#include "backends/elr/engine.h"
#include "vm/fixture.h"

namespace sevm::test {
namespace {

using runtime::Tabular;
using testing::HasSubstr;
using Lines = std::vector<std::string>;

constexpr Tabular kVariants[] = {Tabular::Lc, Tabular::Plr, Tabular::Elr, Tabular::Cp};

/// Example 1 of the paper.
constexpr const char* kExample = R"(
  rule E = E, "+", T | T, "^", E | T;
  rule T = T, "*", F | T, "**", F | F;
  rule F = "a";
)";

struct Sample {
  const char* grammar;
  const char* input;
};
constexpr Sample kSamples[] = {
    {kExample, "a^a*a**a+a"},
    {kCubic, "aaaaaaa"},
    // Two items of one column expect different rules with a common prefix.
    {R"(rule s = "x", a | "x", b | y, b; rule y = "x"; rule a = "p", "q"; rule b = "p", "q"+;)",
     "xpq"},
    {R"(rule s = e, a | e, e, b; rule e = (); rule a = e, s, "a" | "c"; rule b = e, "c";)", "caa"},
    {R"(rule s = (a | b)*; rule a = x*, x, "a"; rule b = x*, "a", x; rule x = r"ab";)", "abaab"},
};

opt::Options without_lookahead() { return opt::Options().without(opt::Feature::Lookahead); }

Parsed by(Tabular variant, const std::string& grammar, std::string input,
          const opt::Options& options = {}) {
  return {grammar, std::move(input), {.engine = api::EngineKind::Elr, .tabular = variant}, options};
}

Parsed by_elr(const std::string& grammar, std::string input) {
  return by(Tabular::Elr, grammar, std::move(input));
}

/// The engine without the API around it, and without lookahead.
struct Bare {
  Bare(const std::string& grammar, Tabular variant)
      : session(Parsed::compile(grammar)->program(), without_lookahead(), {}, budget),
        engine(session, variant) {}

  /// Each item that is entered, with `cut` taken out.
  Lines table(std::string_view input, const std::string& cut = R"(P\d+ (?=\[))") {
    Lines items;
    const std::regex pattern(cut);
    session.trace = [&](Position /*position*/, std::string_view item) {
      items.push_back(std::regex_replace(std::string(item), pattern, ""));
    };
    session.start(input, true);
    engine.run();
    return items;
  }

  Budget budget;
  runtime::Session session;
  elr::Engine engine;
};

TEST(ElrLowering, RulesShareAPrefix) {
  Bare bare(kExample, Tabular::Elr);
  EXPECT_THAT(bare.engine.lowered({}), HasSubstr("P2 [{E, T} -> T]\n"
                                                 "  shift \"^\" -> P6\n"
                                                 "  shift \"*\" -> P7\n"
                                                 "  shift \"**\" -> P8\n"
                                                 "  reduce E\n"));
  EXPECT_EQ(bare.engine.lowered(bare.session.program().module().find("F")),
            "P0 [{S'} -> ]\n"
            "  shift \"a\" -> P4\n"
            "P4 [{F} -> \"a\"]\n"
            "  reduce F\n");
}

TEST(ElrLowering, RulesShareARepetition) {
  Bare bare(R"(rule s = a | b; rule a = "x"*, "y", "a"; rule b = "x"*, "y", "b";)", Tabular::Elr);
  EXPECT_THAT(bare.engine.lowered({}), testing::ContainsRegex(R"(\[\{a, b\} -> P[0-9]+ "y"\])"));
}

TEST(ElrLowering, DoesNotBlowUp) {
  const std::string grammar = R"(rule s = r"ab"*, "a")" + repeated(R"(, r"ab")", 40) + ";";
  EXPECT_LT(std::ranges::count(Bare(grammar, Tabular::Elr).engine.lowered({}), '\n'), 100);
  Parsed parsed = by_elr(grammar, repeated("a", 1000));
  EXPECT_EQ(parsed.count(), "1");
  EXPECT_LT(parsed["entries"], 45 * 1000);
}

TEST(ElrLowering, DeclinesRulesFromTheInput) {
  const Parsed parsed = by_elr("rule s = c@ r\"a-z\"*,\n  with(=c) \"!\";", "!");
  EXPECT_EQ(parsed.status(), api::Status::Unsupported);
  EXPECT_THAT(parsed.diagnostic().message, HasSubstr("with(=...)"));
  EXPECT_EQ(parsed.diagnostic().at.line, 2);
}

TEST(Elr, CpFillsTheTableOfFigure1) {
  EXPECT_THAT(
      Bare(kExample, Tabular::Cp).table("a+a^a"),
      testing::UnorderedElementsAreArray(
          {"T(0,0) [-> ]", R"(T(0,1) [-> "a"])", "T(0,1) [-> F]", "T(0,1) [-> T]", "T(0,1) [-> E]",
           R"(T(0,2) [-> E "+"])", R"(T(0,3) [-> E "+" T])", "T(0,3) [-> E]", R"(T(2,3) [-> "a"])",
           "T(2,3) [-> F]", "T(2,3) [-> T]", R"(T(2,4) [-> T "^"])", R"(T(2,5) [-> T "^" E])",
           R"(T(4,5) [-> "a"])", "T(4,5) [-> F]", "T(4,5) [-> T]", "T(4,5) [-> E]"}));
}

TEST(Elr, StopsAtTheError) {
  EXPECT_EQ(Bare(kExample, Tabular::Elr).table("a+a^a"),
            (Lines{"T(0,0) [{S'} -> ]", R"(T(0,1) [{F} -> "a"])", "T(0,1) [{T} -> F]",
                   "T(0,1) [{E, T} -> T]", "T(0,1) [{E, S'} -> E]", R"(T(0,2) [{E} -> E "+"])",
                   R"(T(2,3) [{F} -> "a"])", "T(2,3) [{T} -> F]", "T(2,3) [{T} -> T]",
                   R"(T(0,3) [{E} -> E "+" T])", "T(0,3) [{E, S'} -> E]"}));
}

TEST(Elr, CountersShowThatCpReadsOn) {
  for (const opt::Options& options : {opt::Options(), without_lookahead()}) {
    const Parsed elr = by(Tabular::Elr, kExample, "a+a^a", options);
    const Parsed cp = by(Tabular::Cp, kExample, "a+a^a", options);
    EXPECT_EQ(elr["columns"], 4);
    EXPECT_EQ(cp["columns"], 6);
    EXPECT_LT(elr["entries"], cp["entries"]);
  }
  EXPECT_EQ(by(Tabular::Cp, kExample, "a+a^a", without_lookahead())["entries"], 17);
}

TEST(Elr, HoldsOneItemForASpanAndPrefix) {
  for (const auto& [grammar, input] : kSamples) {
    const Lines items = Bare(grammar, Tabular::Elr).table(input, R"(P\d+ \[\{.*\} )");
    EXPECT_EQ(std::set(items.begin(), items.end()).size(), items.size()) << grammar;
    EXPECT_EQ(by(Tabular::Elr, grammar, input, without_lookahead())["entries"], items.size());
  }
}

TEST(Elr, EachVariantMergesMoreThanTheLast) {
  for (const opt::Options& options : {opt::Options(), without_lookahead()}) {
    for (const Sample& sample : kSamples) {
      const auto entries = [&](Tabular variant) {
        Parsed parsed = by(variant, sample.grammar, sample.input, options);
        EXPECT_EQ(parsed.count(), Parsed(sample.grammar, sample.input).count());
        return parsed["entries"];
      };
      EXPECT_GE(entries(Tabular::Lc), entries(Tabular::Plr)) << sample.grammar;
      EXPECT_GE(entries(Tabular::Plr), entries(Tabular::Elr)) << sample.grammar;
      EXPECT_GE(entries(Tabular::Cp), entries(Tabular::Elr)) << sample.grammar;
    }
  }
  // The prefix T is four items for LC, two for PLR and one for ELR; E is two, two and one.
  EXPECT_EQ(by(Tabular::Lc, kExample, "a", without_lookahead())["entries"], 9);
  EXPECT_EQ(by(Tabular::Plr, kExample, "a", without_lookahead())["entries"], 7);
  EXPECT_EQ(by(Tabular::Elr, kExample, "a", without_lookahead())["entries"], 5);
}

TEST(Elr, RejectsInTheWordsOfTheVm) {
  for (const std::string& input : Lines{"", "a+", "aa", "a+a^a", "a+a^" + repeated("a+", 500)}) {
    for (const Tabular variant : kVariants) {
      EXPECT_EQ(render(by(variant, kExample, input).diagnostic()),
                render(Parsed(kExample, input).diagnostic()));
    }
  }
}

TEST(Elr, CountsLargeRepetitions) {
  const std::string grammar = R"(rule s = ("x" | "y"){0,20000}, r"0-9"{100};)";
  const std::string digits = repeated("7", 100);
  for (const Tabular variant : kVariants) {
    EXPECT_EQ(by(variant, grammar, repeated("xy", 10000) + digits).count(), "1");
    EXPECT_EQ(by(variant, grammar, repeated("xy", 10000) + "x" + digits).count(), "0");
    EXPECT_EQ(by(variant, grammar, digits.substr(1)).count(), "0");
  }
}

TEST(Elr, ListsAreLinear) {
  for (const char* list : {"x*", "s, x | x", "x, s | x", "x, s | ()", "(x, s)?"}) {
    const Parsed parsed =
        by_elr(fmt::format(R"(rule s = {}; rule x = "a";)", list), repeated("a", 2000));
    EXPECT_EQ(parsed.status(), api::Status::Ok);
    EXPECT_LT(parsed["entries"], 4 * 2000) << list;
  }
}

TEST(Elr, TheTableIsAtMostQuadratic) {
  EXPECT_LT(by_elr(kCubic, repeated("a", 80))["entries"], 3 * 80 * 81 / 2);
}

}  // namespace
}  // namespace sevm::test
