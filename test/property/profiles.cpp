#include "property/profiles.h"

#include <string_view>

namespace sevm::property {
namespace {

constexpr size_t kMaxDepth = 4;

/// What most profiles share: `$B` is a body, `$S` a sequence, `$E` an expression and `$A` an atom,
/// which is a terminal `$T` or a call `$C`. `more` adds to these and brings the last two.
Holes regular_operators(const Holes& more) {
  Holes holes = {
      {'B', {"$S", "$S | $S", "$S | $S", "$S | $T", "$S | $S | $A", "$S | ()"}},
      {'S', {"$A", "$E", "$E, $E", "$E, $E", "$A, $E, $A"}},
      {'E',
       {"$A", "$A", "$A", "$A", "$A", "$A", "$A", "($E | $E)", "($E, $E)", "($E)?", "($E)*",
        "($E)+", "(($E) % ($A))", "($E)$N"}},
      {'N', {"{2}", "{0,2}", "{1,3}", "{2,}", "{0}"}},
      {'A', {"$T", "$C"}},
  };
  for (const auto& [hole, fillings] : more) {
    holes[hole].insert(holes[hole].end(), fillings.begin(), fillings.end());
  }
  return holes;
}

const std::string kFourRules = "rule s = $B;\nrule p = $B;\nrule q = $B;\nrule _h = $B;\n";
const std::vector<std::string> kFourCalls = {"s", "p", "p", "q", "q", "_h"};
const std::vector<std::string> kTwoLetters = {R"("a")",  R"("a")",  R"("b")",  R"("b")",
                                              R"("ab")", R"("aa")", R"(r"ab")"};

/// Bare productions, rich in nullable, cyclic, hidden and right recursion.
Profile productions() {
  return {"productions",
          kFourRules,
          {{'B', {"$S | $S", "$S | $T", "$S | $S | $S", "$S | ()", "$S", "$T, $C | $S"}},
           {'S', {"$A", "$A, $A", "$A, $A", "$A, $A, $A", "$T, $C", "$T, $C, $C", "$C, $C, $T"}},
           {'A', {"$T", "$C"}},
           {'T', {R"("a")", R"("b")"}},
           {'C', kFourCalls}},
          {"a", "b"},
          5,
          9};
}

Profile regular_bodies() {
  return {"regular_bodies", kFourRules, regular_operators({{'T', kTwoLetters}, {'C', kFourCalls}}),
          {"a", "b"},       4,          8};
}

/// Few forks and longer inputs, so that an engine leaves and re-enters its deterministic paths.
Profile nearly_deterministic() {
  return {"nearly_deterministic",
          "layout = \" \";\nrule s = $L;\nrule p = $B;\nrule q = $B;\nrule _h = $B;\n"
          "rule e = $O;\n",
          {{'L', {"$C", "($C)+", "($C, $T)*", "$C | s, $T, $C", "$C | $C, $T, s", "$C, $T | $C"}},
           {'B', {"$S | $T", "$S | $S | $T", "$T, $T | $S | $S", "$C, $T | $T"}},
           {'S', {"$T, $C", "$T, $C, $T", "$T, $C, e", "$T, s, $T", "e, $T, $C", "$T, ($C)*, $T"}},
           {'O', {"()", "($T)?", "$T"}},
           {'T', {R"("a")", R"("b")", R"("c")", R"("d")", R"("e")", R"("f")", R"("g")"}},
           {'C', {"p", "q", "_h"}}},
          {"a", "b", "c", "d", "e", "f", "g", " "},
          1,
          24};
}

Profile tokens_and_layout() {
  return {
      "tokens_and_layout",
      "$L\n$M\nrule s = $B;\nrule p = $B;\nrule q = $B;\n"
      "token t = $R;\ntoken u = $R;\ntoken _v = $V;\n",
      regular_operators(
          {{'L',
            {"", R"(layout = " ";)", R"(layout = " "+;)", R"(layout = " "*;)",
             R"(layout = " "; layout = "bb";)", R"(layout = " ", "a"?;)", "layout = \" \" | _v;"}},
           {'M',
            {"", "longest_match;", "longest_match t;", "longest_match t, u;",
             "longest_match t, u, _v;"}},
           {'R', {"$K", "$K+", "$K, $K*", "($R | $R)", "($R, $R)", "($R)?", "($R)+", "_v, $K"}},
           {'V', {"$K, $K", "$K+", "$K, _v?, $K", "_v, $K | $K", "$K, _v | $K"}},
           {'K', {R"("a")", R"("b")", R"(r"ab")", R"(r"a ")", R"("ab")"}},
           {'T', {"t", "t", "u", "_v", R"("a")", R"("b")", R"("ab")", R"(i"A")", R"(r"ab")"}},
           {'C', {"s", "p", "q"}}}),
      {"a", "b", " "},
      3,
      9};
}

/// A list of tokens, with runs long enough for vector loops and characters of every length.
Profile scanner() {
  return {"scanner",
          "$L\n$M\nrule s = (t | u | $T | $T)*;\ntoken t = $R;\ntoken u = $R;\n",
          {{'L',
            {"", R"(layout = r" \n";)", R"(layout = r" \n"+ | "#", r"^\n"*;)",
             R"(layout = " "+ | "#", (r"^#" | "##")*, "#";)"}},
           {'M', {"longest_match t, u;", "longest_match t, u;", "longest_match t;", ""}},
           {'R', {"$K+", "$K, $K*", "$K+, $K", "$K, $K*, $K", "($R | $R)", "($R), ($R)?"}},
           {'K',
            {R"(r"a-z")", R"(r"a-zA-Z0-9_")", R"(r"^#\n")", R"(r"^a ")", R"(r"0-9")", R"(r"aé€")",
             R"(r"\p{L}")", R"("#")", R"(("a" | "ab"))", R"(i"a")"}},
           {'T', {R"("a")", R"("ab")", R"(i"aB")", R"("é")", R"("#")", R"("0a")", R"(r"€😀")"}}},
          {"a", "b", "A", "0", " ", "\n", "#", "é", "€", "😀", "\xC3"},
          1,
          80};
}

Profile precedence() {
  return {"precedence",
          "$S\nrule_dyn e;\nrule_dyn f;\n$P rule m = $B;\n$P rule n = $B;\n$P rule o = $B;\n"
          "$P rule _g = $B;\n#[part_of(e, 4)] #[part_of(f, $N)] $K x = \"x\";\n",
          {{'S', {"", "", "rule main = $E;", "rule main = ($E)+;"}},
           {'P',
            {"#[part_of(e, $N)]", "#[part_of(e, $N)]", "#[part_of(e, $N)]", "#[part_of(f, $N)]",
             "#[part_of(e, $N)] #[part_of(f, $N)]"}},
           {'N', {"0", "1", "2", "3"}},
           {'K', {"rule", "token"}},
           {'B',
            {"$E, $O, $E", "e!, $O, e", "e, $O, e!", "$O, $E", "$E, $O", "$O, e^0, $O", "$E, $E",
             "$E, $O, $E, $O, $E", "$E, ($O, $E)+", "$O?, $E"}},
           {'E', {"e", "e", "e!", "e!", "e^$N", "f", "f!", "m"}},
           {'O', {R"("+")", R"("*")", R"("-")"}}},
          {"x", "+", "*", "-"},
          3,
          11};
}

Profile predicates() {
  return {"predicates",
          "$L\nrule s = $B;\nrule p = $B;\nrule q = $B;\ntoken t = $R;\n",
          regular_operators(
              {{'L', {"", "", R"(layout = " ";)", R"(layout = " ", !"b"; longest_match t;)"}},
               {'B', {"$S / $S", "$S / $S", "$S / $S / $A"}},
               {'E',
                {"&($E)", "!($E)", "(!($A), $A)", "($E / $E)", "(($E) - ($E))", "($E)?+", "($T)*+",
                 "($T, $A)++", "<&$K", "<!$K", "<!($K | $K)"}},
               {'R',
                {"$K", "$K+", "$K++, $K?", "(!$K, .)+", "(($R) / ($R))", "(($R) - ($R))",
                 "$K, &($R)", "$K, !($R)", "$K+, <!$K", "$K, t?+, $K"}},
               {'K', kTwoLetters},
               {'T', {"$K", "$K", "$K", "t", "."}},
               {'C', {"s", "p", "p", "q", "q"}}}),
          {"a", "b", " "},
          3,
          8,
          true};
}

/// Rules and tokens that end in a call, under predicates that ask where they end.
Profile tail_calls() {
  return {
      "tail_calls",
      "rule s = $G, $A* | $G;\nrule p = $B;\nrule q = $B;\ntoken t = $R;\ntoken u = $R;\n",
      {{'G', {"&($C, $T), $A", "!($C, $T), $A", "($A+ - $C)", "($C, $T / $A)", "t, $A", "u"}},
       {'B',
        {"$T, $C?", "$T, $C | $T", "$T | $T, $C | $T, $C", "$T*, $T, $C?", "p, $T | $T, $C | $T"}},
       {'R',
        {"$T, $U?", "$T, $U | $T", "x@ $T, =x, $U?", "$T+ - ($T, $U)", "$T, $U, $T | $T, $U?",
         "t, $T | $T, $U | $T"}},
       {'A', {"$T", "$C", "."}},
       {'T', kTwoLetters},
       {'U', {"t", "u"}},
       {'C', {"p", "q"}}},
      {"a", "b"},
      5,
      10,
      true};
}

/// Every choice is ordered, and a rule that is called first is declared later. Arms that start
/// alike make an engine that backtracks read the same text again.
Profile pegs() {
  return {
      "pegs",
      "$L\nrule s = $G;\nrule p = $H;\nrule q = $B;\nrule _h = $B;\ntoken t = $R;\n",
      {{'L', {"", "", "", R"(layout = " ";)", R"(layout = " "; longest_match t;)"}},
       {'G', {"$B", "p, $S / p, $S / $H", "(p, $N / &q, $N / .)*+", "&(p, $S), $H / $B"}},
       {'H', {"$B", "q, $S / q / $S", "_h, $S / _h, $S / q", "!(q, $T), _h, $S / $B"}},
       {'B', {"$S", "$S / $S", "$S / $S / $N", "$S / ()", "($N)*+", "($N)++, $E"}},
       {'S', {"$N", "$E", "$E, $E", "$N, $E", "$N, $E, $N"}},
       {'E',
        {"$N", "$N", "$N", "$N", "($E / $E)", "($E, $E)", "($E)?+", "($N)*+", "($N)++", "&($E)",
         "!($E)", "f: ($E)"}},
       {'N', {"$T", "$T", "$T", "($T, $C)", "($T, $C)", "($N / $N)", "(!($E), $N)", "($N, $E)"}},
       {'R', {"$K", "$K+", "$K, $K?"}},
       {'K', kTwoLetters},
       {'T', {"$K", "$K", "$K", "$K", "t", "t", "."}},
       {'C', kFourCalls}},
      {"a", "b", " "},
      3,
      14,
      false,
      true};
}

/// Choices that one terminal often decides, inside and around ordered ones and predicates.
Profile disjoint_choices() {
  return {"disjoint_choices",
          "$L\nrule s = $B;\nrule p = $U;\nrule_dyn d;\n#[part_of(d, 0)] rule q = $U;\n"
          "#[part_of(d, 0)] token t = $K, $K*;\n",
          {{'L', {"", "", R"(layout = " ";)", "longest_match t;"}},
           {'B', {"$S / $S", "$S / $S", "($S / $S), $E", "&($S), $S", "!($S), $S", "$S"}},
           {'S', {"$E", "$E, $E", "$T, $E", "$C, $E", "$C"}},
           {'E', {"$T", "$T", "$C", "($U)", "($U)", "($S / $S)", "!($T)", "(($S) - ($U))"}},
           {'U', {"($N)?", "($N)*", "($N)+", "$N | $N", "$T, ($N)?", "($N) % $T", "$N | ($N)?"}},
           {'N', {"$T", "$T", "$T, $T", "$T, $T", "$T, $E", "$T, !$T", "$T, $C"}},
           {'T', {"$K", "$K", "$K", "$K", "$K", R"("ab")", R"("ac")", "t"}},
           {'K', {R"("a")", R"("b")", R"("c")", R"("d")", R"("e")"}},
           {'C', {"p", "p", "q", "d^0"}}},
          {"a", "b", "c", "d", "e", " "},
          2,
          8,
          true};
}

Profile labels() {
  return {"labels",
          "$L\n" + kFourRules,
          regular_operators({{'L', {"", R"(layout = " ";)"}},
                             {'E', {"f: ($A)", "g: ($A)", "f: ($E)", "g: ($E, $E)", "f: (($A)?)"}},
                             {'T', kTwoLetters},
                             {'C', kFourCalls}}),
          {"a", "b", " "},
          3,
          7};
}

Profile values() {
  return {"values",
          "$L\nrule s = $B;\nrule p = $B;\nrule w(n) = $W;\ntoken t = $R;\n",
          regular_operators(
              {{'L', {"", "", R"(layout = r" \n";)"}},
               {'E',
                {"(x@ ($E), $E, =x)", "(x@ ($E), $U)", "(x@ ($E), y@ ($A), $U, =y)",
                 "((x@ ($A))+, $U)", "(f: (x@ ($A)), g: ($U))", "(where(column $O $I), $A)"}},
               {'U',
                {"=x", "!(=x)", "where(len(x) $O $I)", "where(int(x) $O $I || len(x) == 2)",
                 "w(len(x))", "($A){len(x)}", "($T){0,int(x)}", "($U, $U)", "($U | $A)"}},
               {'W',
                {"($A){n}", "where(n $O $I), $E", "$T, w(n + 1) | $A", "($W) | ($W)",
                 "where(n > 0), w(n - 1), $A | where(n == 0)", "($T){n,}", "($A){1,n * 2}"}},
               {'R', {R"(r"a1"+)", R"(x@ r"a1"+, =x)", R"(x@ "1"*, "a", "1"{len(x)})"}},
               {'O', {"==", "!=", "<", "<=", ">", ">="}},
               {'I', {"0", "1", "2", "3"}},
               {'T', {R"("a")", R"("1")", R"(r"a1")", "t"}},
               {'C', {"s", "p", "p", "w($I)", "w($I)"}}}),
          {"a", "1", " ", "\n"},
          3,
          7};
}

Profile extensions() {
  return {
      "extensions",
      "$L\nrule s = $B;\nrule_dyn d;\n$P rule p = $B;\n$P rule q = $T;\n$P token t = r\"ab\"+;\n"
      "extension x { $P rule u = $B; }\nextension y { $P rule v = \"c\" | $S; }\n",
      regular_operators(
          {{'L', {"", R"(layout = " "; longest_match t;)", "longest_match;"}},
           {'P', {"#[part_of(d, 0)]", "#[part_of(d, 1)]"}},
           {'E', {"($V ($E))", "($V ($C))", "($V ($V ($C)))", "($V d^0)", "($V d^0)"}},
           {'V', {"with(x)", "with(x)", "with(y)", "without(p)", "without(t)", "without(u)"}},
           {'T', kTwoLetters},
           {'C', {"d^0", "d^0", "d!", "s", "p"}}}),
      {"a", "b", "c", " "},
      2,
      6};
}

/// The input holds the text of `_x` or `_y`. Such a text may call a rule of the other, clash with
/// it, or not compile at all. `$Y` is a body in a text, and so has its quotes escaped.
Profile texts() {
  return {"texts",
          "$L\nrule s = $G;\nrule_dyn d;\n$P rule p = $B;\n$P rule q = $T;\n"
          "$P token t = \"a\", \"b\"?;\nextension e { $P rule w = \"c\" | $T; }\n"
          "token _x = \"$P rule u = $Y;$Z\";\ntoken _y = \"$P rule $M = $Y;\";\n",
          regular_operators(
              {{'L', {"", "", R"(layout = " "; longest_match t;)", "longest_match;"}},
               {'P', {"#[part_of(d, 0)]", "#[part_of(d, 1)]"}},
               {'G', {"$W", "$W, ($W)?", "$W | $W", "$W | $S", "($W)+", "$W, $A"}},
               {'W',
                {"(g@ $X, with(=g) ($D))", "(g@ $X, with(=g) ($D))", "(g@ $X, with(=g) ($D), $A)",
                 "(g@ $X, with(=g) ($W))", "(g@ _x, h@ _y, with(=g) with(=h) ($D))",
                 "(g@ $X, with(=g) with(=g) ($D))", "(g@ $X, with(=g) ($D), with(=g) ($D))",
                 "($V ($W))"}},
               {'X', {"_x", "_y", "(_x | _y)"}},
               {'D', {"d^0", "(d^0)+", "(d^0)+", "d^0, $E", "$V d^0"}},
               {'V', {"with(e)", "without(p)", "without(t)"}},
               {'M', {"v", "v", "v", "v", "u", "q"}},
               {'Y',
                {"$K", "$K, $J", "$K, $J", "$J, $K", "$J", "$K | $J, $J", "f: $K, ($J)*",
                 "$K, with(e) d^0", "$K, without(u) d^0"}},
               {'J', {"$K", "$K", "d", "d!", "d^0", "d^0", "p", "t", "u", "w"}},
               {'K', {R"(\"a\")", R"(\"c\")", R"(\"c\")", R"(\"ab\")", R"(\"cc\")"}},
               {'Z', {"", "", "", "", "", " $P token k = $K+;", " rule (", R"( layout = $K;)"}},
               {'E', {"$W"}},
               {'T', kTwoLetters},
               {'C', {"d^0", "d^0", "d!", "s", "p"}}}),
          {"a", "b", "c", " "},
          1,
          12};
}

std::string fill(std::string_view text, const Holes& holes, Random& random, size_t depth) {
  std::string filled;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '$') {
      filled += text[i];
      continue;
    }
    const char hole = text[++i];
    const std::vector<std::string>& fillings = holes.at(hole);
    const std::string* filling = &random.among(fillings);
    if (depth >= kMaxDepth && filling->find(std::string{'$', hole}) != std::string::npos) {
      filling = &fillings.front();
    }
    filled += fill(*filling, holes, random, depth + 1);
  }
  return filled;
}

}  // namespace

const std::vector<Profile>& profiles() {
  static const std::vector<Profile> all = {
      productions(),       regular_bodies(), nearly_deterministic(),
      tokens_and_layout(), scanner(),        precedence(),
      predicates(),        labels(),         values(),
      extensions(),        texts(),          pegs(),
      disjoint_choices(),  tail_calls()};
  return all;
}

std::string random_grammar(const Profile& profile, Random& random) {
  return fill(profile.skeleton, profile.holes, random, 0);
}

}  // namespace sevm::property
