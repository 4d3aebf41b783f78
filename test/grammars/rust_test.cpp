#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <initializer_list>

#include "grammars/shipped.h"

namespace sevm::test {
namespace {

using testing::HasSubstr;

Shipped& rust() {
  static Shipped grammar(R"(import "rust.sevm"; rule main = source_file;)");
  return grammar;
}

std::string in_function(const std::string& statements) { return "fn f() { " + statements + " }"; }

void expect_crates(const char* trees, std::initializer_list<const char*> files) {
  for (const char* file : files) EXPECT_EQ(rust().count(file), trees) << file;
}

void expect_bodies(const char* trees, std::initializer_list<const char*> blocks) {
  for (const char* block : blocks) EXPECT_EQ(rust().count(in_function(block)), trees) << block;
}

/// Checks the only tree of a block's contents, with identifiers and operators as bare text.
void expect_grouping(const std::string& statements, const std::string& shape) {
  EXPECT_EQ(rust().count(in_function(statements)), "1") << statements;
  std::string tree = rust().tree(in_function(statements));
  for (const char* leaf_end : {"(identifier \"", "_operator \""}) {
    for (size_t at = 0; (at = tree.find(leaf_end)) != std::string::npos;) {
      const size_t open = tree.rfind('(', at);
      const size_t text = tree.find('"', at) + 1;
      tree.erase(tree.find("\")", text), 2).erase(open, text - open);
    }
  }
  EXPECT_THAT(tree, testing::EndsWith("(block " + shape + "))))")) << statements;
}

TEST(Rust, Items) {
  expect_crates("1",
                {"", "#![a] #[b(c)] #[d = e!()] #[unsafe(f)] pub(in a::b) mod m { #![a] mod n; }",
                 "extern crate self as a; use ::a::{self, b::*, c as _, {d,}};",
                 "const _: T = 1; static mut A: T = 1; type A<T> where T: B = C;",
                 "struct A; struct B(pub (C, D), pub(crate) E, pub (self::F)); union U { a: T }",
                 "enum E<'a: 'b, T: ?Sized = U, const N: usize = 1> { A, B(T) = 1, C { a: T }, }",
                 "unsafe trait A: B + 'a { type T<'a>: C; const N: T; fn f(); m!(); m! {} }",
                 "impl<T> A for T {} impl<T> ::a::B {} impl <T as A>::B {} impl dyn A + B {}",
                 R"(unsafe extern "C" { safe fn f(a: T, ...); static A: T; type T; })",
                 R"(pub const async unsafe extern "C" fn f() where for<'a> &'a T: A, 'a: 'b, {})",
                 "fn f(self) {} fn f(&'a mut self, (a, _): T) {} fn f(mut self: Box<Self>) {}"});
}

TEST(Rust, UnstableSyntax) {
  expect_crates("1", {"pub macro m($a:expr) { $a } macro n { () => {} }", "auto trait A {}",
                      "trait A = B + C;", "impl<T: ~const A> const B for T { default fn f() {} }",
                      "impl !A for B {}", "default impl A for B {}"});
  expect_bodies("1", {"let box a = box b;", "if let A = a && let B = b {}", "try { a? }",
                      "const { 1 }", "static || yield 1;", "match a { b if let C = c => d }"});
}

TEST(Rust, Types) {
  for (const std::string type :
       {"Vec<Vec<T>>", "Vec<<T as A>::B>", "<<T>::A as B>::C", "&&'a mut [T]", "*const [T; 1 + 1]",
        "()", "(T)", "(T,)", "!", "_", "m!(a)", "A::<T>::B", "A<'a, 1, -1, { N }, B = C, D<T>: E>",
        "for<'a> unsafe extern fn(a: T, U, ...) -> !", "&(dyn for<'a> A<'a> + (B) + 'a +)",
        "impl Fn(T) -> A::B + use<'a, T>", "Box<A + B>"}) {
    EXPECT_EQ(rust().count("type A = " + type + ";"), "1") << type;
  }
  expect_bodies("1", {"let a: A<B>= c;", "let a: A<B<C>>= d;"});
  EXPECT_THAT(rust().tree("type T = impl Fn() -> A + B;"), HasSubstr("(bounded_type (impl_type "));
}

TEST(Rust, Patterns) {
  for (const std::string pattern :
       {"| A | B", "ref mut a @ (1 | 2)", "&mut a", "&&(mut a)", "[a, b @ .., _]", "(..)", "-1..=1",
        "'a'..", "..=A::B", "A::<T>::B(a, ..)", "Self { 0: a, ref b, #[c] .. }", "<T>::A",
        "m!()"}) {
    EXPECT_EQ(rust().count(in_function("match a { " + pattern + " => b }")), "1") << pattern;
  }
}

TEST(Rust, PrecedenceAndAssociativity) {
  expect_grouping("a - b - c * d", "(sum (sum a - b) - (product c * d))");
  expect_grouping("a = b += c..d", "(assignment a = (assignment b += (range c d)))");
  expect_grouping("a || b && c == d | e",
                  "(logical_or a (logical_and b (comparison c == (bitwise_or d e))))");
  expect_grouping("a ^ b & c >> d", "(bitwise_xor a (bitwise_and b (shift c >> d)))");
  expect_grouping("-a.b(c).d as T",
                  "(cast (unary - (chain a (method_call b c) (field d))) "
                  "(type_path T))");
  expect_grouping("a && &&b", "(logical_and a (unary & (unary & b)))");
  expect_bodies("0", {"a < b < c;", "a == b == c;", "a..b..c;", "a..=;", "a > > b;"});
}

TEST(Rust, ClosuresAndJumpsTakeAllThatFollows) {
  expect_grouping("a * return b + c", R"((product a * (jump (jump_head "return") (sum b + c))))");
  expect_grouping("return -a", R"((jump (jump_head "return") (unary - a)))");
  expect_grouping("a || || b || c",
                  R"((logical_or a (closure (closure_head "||") (logical_or b c))))");
  expect_bodies("1", {"|a||b| a | b;", "&mut move |a: T,| a..b;", "|| -> T { a }();", "break 'a;",
                      "break 'a b as T;", "async move {}.await;", "f(for<'a> |a| a);", "..=..;"});
}

TEST(Rust, AConditionHasNoBareStructLiteral) {
  expect_grouping("if a { b } *c = S { d };",
                  "(if a (block b)) (expression_statement (assignment (unary * c) = "
                  "(struct_literal S (field_value d))))");
  expect_bodies("1", {"if a {} {}", "if a == (S { b }) {}", "match f(S {}) {}", "for a in 0.. {}",
                      "while !{ a } {}", "if let S { a } = b {}", "if return {}", "match || a {}"});
  expect_bodies("0",
                {"if S { a: 1 } == b {}", "if a == S { b: 1 } {}", "for a in S { b, }.c() {}"});
}

TEST(Rust, ABlockLikeStatementEndsAtItsBrace) {
  expect_grouping("{ a } - b", "(block a) (unary - b)");
  expect_grouping("({ a } - b)", "(parenthesized (sum (block a) - b))");
  expect_grouping("{ a }.b", "(continued_block (block a) (field b))");
  expect_bodies("1", {"match a {} (b, c)", "unsafe { a }?.b() + 1;", "'a: loop {} [b]", "{};",
                      "m! {} (a)", "m! {}", "m! {};", "m! {}.a();", "#[a] {} &b", "try!(a);",
                      "match a { b => {} -1 => c, d => {}.e(), _ => if f {} else {} }"});
  expect_bodies("0", {"{ a } + b;", "if a {} else {} as T;", "match a { b => c d => e }"});
}

TEST(Rust, LetElse) {
  expect_bodies("1", {"let A(a) = b else { return };", "let a = if b { c } else { d };"});
  expect_bodies("0", {"let a = { b } else { return };", "let a else {};"});
}

TEST(Rust, AngleBracketsAfterACast) {
  expect_bodies("1", {"a as T <= b;", "a as T > b;", "a as T<U> < b;", "a as T<U<V>> >> b;",
                      "f(a as T<b, c> - d);", "a::<T>() < <U>::b;"});
  expect_bodies("0", {"a as usize < b;", "a as usize << b;"});
}

TEST(Rust, SoftKeywordsAreNamesToo) {
  expect_bodies("1", {"let (union, auto, default, safe, macro_rules) = &raw;", "&raw const a;",
                      "union { a };", "union U {}", "default();", "macro_rules!();", "r#fn.r#if;"});
  expect_bodies("0", {"let fn = 1;", "let async = 1;", "let abstract = 1;"});
}

TEST(Rust, DotsAfterDigits) {
  expect_grouping("a.0.1", R"((chain a (field (tuple_index "0")) (field (tuple_index "1"))))");
  expect_grouping("1..2", R"((range (integer_literal "1") (integer_literal "2")))");
  expect_grouping("1.max(a)", R"((chain (integer_literal "1") (method_call max a)))");
  expect_grouping("1. + a", R"((sum (float_literal "1.") + a))");
}

TEST(Rust, TokensAndLayout) {
  expect_bodies("1", {"[0xFF_u8, 0o7, 0b1_0, 1e-3, 1_0.0E+1f64, 1f32];", "größe + _変数;",
                      R"(['a', '\'', '"', b'\x7f', '\u{1F_600}', 'é'];)", "[\"a\\\n\n\", c\"//\"];",
                      R"([r"\", br#"a"b"#, r##"a"#b"##];)"});
  expect_bodies("0", {"'';", "'ab';", R"("\q";)", R"(r#"a"#b"#;)", R"(r##"a"#;)", "0b2;", "€;"});
  expect_crates("1", {"/* /* a */ // */ /**/ /***/ /// no newline", "#!/bin/run it\nfn f() {}",
                      "#!\n/**/[a]"});
  expect_crates("0", {"/* /* a */", "\n#!/bin/run"});
}

TEST(Rust, MacroBodiesAreBalancedTokens) {
  expect_crates("1", {"macro_rules! m { ($($a:tt),* ; 'a) => { if >>= ... $crate 1px r#\"}\"# } }",
                      "a::m![~ @ '(' /* ) */];"});
  expect_crates("0", {"m!((]);", "m!()", "m!(\\);", "macro_rules! m ()"});
}

TEST(Rust, RejectsWhatIsNotRust) {
  expect_crates("0", {"int main() {}", "fn f(a) {}", "let a = 1;", "#[a]", "struct S { a }", ";",
                      "fn f(a: T, self) {}", "use a::;", "type T = &dyn A + B;", "fn f() {"});
  expect_bodies("0", {"a b", "let a = 1", "if a b;", "else {}", "f(,);", "a++;", "a ? b : c;"});
}

TEST(Rust, AnUnterminatedCommentIsRejectedWhereItStarts) {
  EXPECT_EQ(rust().rejected_at("const A: T = a /* b;"), 15);
}

TEST(Rust, AnImportingFileAddsAType) {
  Shipped extended(R"(import "rust.sevm"; rule main = source_file;
      #[part_of(type, 10)] rule owned_type = "~", type!;)");
  EXPECT_THAT(extended.tree("type A = ~T;"), HasSubstr("(owned_type "));
}

}  // namespace
}  // namespace sevm::test
