#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <initializer_list>

#include "grammars/shipped.h"

namespace sevm::test {
namespace {

using testing::HasSubstr;

Shipped& c() {
  static Shipped grammar(R"(import "c.sevm"; rule main = translation_unit;)");
  return grammar;
}

std::string in_block(const std::string& statements) {
  return "void f(void) { " + statements + " }";
}

void expect_files(const char* trees, std::initializer_list<const char*> files) {
  for (const char* file : files) EXPECT_EQ(c().count(file), trees) << file;
}

void expect_blocks(const char* trees, std::initializer_list<const char*> blocks) {
  for (const char* block : blocks) EXPECT_EQ(c().count(in_block(block)), trees) << block;
}

/// Checks the tree of an expression, written without its leaves: `(add a b)`.
void expect_shape(const std::string& expression, const std::string& shape) {
  std::string tree = c().tree(in_block("return " + expression + ";"));
  const std::string leaf = "(identifier \"";
  for (size_t at = 0; (at = tree.find(leaf)) != std::string::npos;) {
    tree.erase(tree.find("\")", at), 2).erase(at, leaf.size());
  }
  EXPECT_THAT(tree, HasSubstr("(return_statement " + shape + ")")) << expression;
}

TEST(C, WhatOnlyASymbolTableSettlesStaysAmbiguous) {
  expect_blocks(
      "2", {"a * b;", "f(x);", "f(*p);", "a * b, c;", "T (*p)(U);", "x = (a) - b;", "x = (a) * b;",
            "x = (a) & b;", "x = (a) && b;", "x = (f)(y);", "x = sizeof (a);", "x = sizeof (a[2]);",
            "x = __alignof__(a);", "typeof(a) x;", "_Alignas(a) int x;", "for (a * b;;) {}"});
  expect_blocks("4", {"a * b; c * d;"});
  expect_files("2", {"void f(int (x));", "static f(x);", "int f(a) {}", "f(a) {}"});
}

TEST(C, Declarations) {
  expect_files("1", {"",
                     ";",
                     "unsigned x;",
                     "int a, b;",
                     "T x;",
                     "T * x;",
                     "const T x;",
                     "T const x;",
                     "T T;",
                     "long const long unsigned x;",
                     "typedef unsigned T;",
                     "struct s;",
                     "struct s *p;",
                     "struct s { int a : 3, : 0; T b; T : 1; union { int c; }; } x;",
                     "enum e { A, B = 2, } x;",
                     "int (*signal(int, void (*)(int)))(int);",
                     "T (f)(int);",
                     "extern T (f)(U *u);",
                     "int f(T);",
                     "int f(const T, T x, T *, T[], register *y, ...);",
                     "void f(int a[static const 3], int b[*], int [*p]);",
                     "int a[] = {1, [2] = 3, [4 ... 5] = 6, .b.c[1] = {}, d: 7, [8] 9,};",
                     "_Atomic(T) x;",
                     "_Atomic T x;",
                     "_Atomic(int) *_Atomic p;",
                     "_Thread_local _Alignas(8) int x;",
                     R"(_Static_assert(1, "a" "b"); struct s { _Static_assert(1, ""); };)",
                     "_Complex _Float128 x; unsigned __int128 y; __builtin_va_list z;",
                     "typedef float _Float32;"});
  expect_blocks("1", {"x;", "T x;", "T *x = 0;", "T *x[] = {0};", "T (*p)(int);", "static x;",
                      "register i, *j;", "struct s;", "__auto_type x = 1;"});
}

TEST(C, OldStyleDefinitionsAndImplicitInt) {
  expect_files("1", {"int f(a, b) int a, b; {}", "main() {}", "static f() {}", "*f() {}",
                     "main(argc, argv) char **argv; {}", "f(a) T a; {}", "f(a) register a; {}",
                     "int (*signal(n, h))() int (*h)(); {}", "int (f)(a) int a; {}",
                     "int (f(void)) {}", "T f(T x) {}", "static x;", "x;", "x = 1, *y();"});
}

TEST(C, AttributesAndOtherGnuDeclarations) {
  expect_files(
      "1", {"__attribute__((a)) int __attribute__((b)) x __attribute__((c)) = 1;",
            "int a, __attribute__((b)) c;", "int *__attribute__((a)) const *p;",
            "int (__attribute__((a)) *p)(void);",
            "struct __attribute__((packed)) s { int a : 1 __attribute__((b)); };",
            "struct { int a; } __attribute__((aligned(8)));",
            "enum __attribute__((a)) { A __attribute__((b)) = 1 } __attribute__((c)) x;",
            "void f(int __attribute__((a)), int *__attribute__((b)));",
            "void f(int x __attribute__((a)), int (*)(void) __attribute__((b)));",
            "void f(int [__attribute__((a)) 1] __attribute__((b)));", "void f(__attribute__((a)));",
            "int f(T) __attribute__((const, format(printf, 1, 2),, a())) __attribute(());",
            "static __inline __attribute__((a)) T f(void) {}",
            R"(extern int f(void) __asm__("" "g") __attribute__((a));)", R"(asm("nop");)",
            "__extension__ typedef struct { __extension__ long long a; } T;"});
  expect_blocks("1", {"__attribute__((fallthrough));", "a: __attribute__((unused));",
                      "a: __attribute__((cold)) x = 1;", "__attribute__((unused)) T *x;",
                      "__extension__ int x;", "__extension__ x;", R"(register int r asm("ax");)"});
}

TEST(C, Statements) {
  expect_blocks("1",
                {"if (a) if (b) x; else y;", "if (a) while (b) if (c) x; else y; else z;",
                 "for (;;); for (int i = 0; i < n; i++) {}", "do x; while (y);",
                 "switch (x) { case 1: case 2 ... 3: break; default: ; }", "case a ? b : c: ;",
                 "a: b: goto a;", "a: f(x);", "__label__ a; goto *&&a;", "if (x) a * b;",
                 R"(asm volatile goto("" : [o] "=r"(a) : "r"(b), "i"(1) : "cc", "memory" : l);)",
                 R"(__asm__("" ::: "memory");)"});
  EXPECT_THAT(c().tree(in_block("if (a) if (b) ; else ;")),
              HasSubstr(R"((identifier "b") (null_statement ";") (null_statement ";")))"));
}

TEST(C, Expressions) {
  expect_blocks("1", {"f(a, b);", "f();", "f(1);", "f(x)(1);", "x = a * b;", "x = (T)y;",
                      "x = (T *)&y;", "x = (int)-y;", "x = (T){0}.a;", "x = sizeof (int) * 2;",
                      "x = sizeof (int) * y;", "x = sizeof(int){0};", "x = a ?: b;",
                      "x = ({ y; });", "x = _Generic(y, T: 1, char *: 2, default: 3);",
                      "x = __builtin_va_arg(a, T) + __builtin_offsetof(T, a.b[1]);",
                      "x = __builtin_types_compatible_p(T, int) + __real__ z;",
                      R"(x = "a" L"b" u8"c";)", "a<:0:> = 1; <% %>"});
}

TEST(C, PrecedenceAndAssociativity) {
  expect_shape("a - b - c * d", "(subtract (subtract a b) (multiply c d))");
  expect_shape("a = b = c, d", "(comma (assign a (assign b c)) d)");
  expect_shape("a ? b, c : d ? e : f", "(conditional a (comma b c) (conditional d e f))");
  expect_shape("a || b && c | d ^ e & f",
               "(logical_or a (logical_and b (bitwise_or c (bitwise_xor d (bitwise_and e f)))))");
  expect_shape("a == b < c << d + e", "(equal a (less b (shift_left c (add d e))))");
  expect_shape("*a++ = -b[c]",
               "(assign (dereference (post_increment a)) (negate (subscript b c)))");
  expect_shape("a+++b", "(add (post_increment a) b)");
  expect_shape("sizeof a + b", "(add (sizeof a) b)");
}

TEST(C, NamesShowTheirRoles) {
  EXPECT_EQ(c().tree("typedef T *p;"),
            R"((main (translation_unit (declaration (storage_class "typedef") )"
            R"((typedef_name (identifier "T")) (init_declarator )"
            R"((pointer_declarator (declared_name (identifier "p"))))))))");
}

TEST(C, TokensAndLayout) {
  expect_files("1",
               {"int integer, $a, é, \\u00e9\\U000000e9, _1;",
                "int a[] = {0, 017, 0xFFul, 0b1, 1LLU, 1., .5f, 1e-3L, 0x1.8p+1, 1.0f128, 2i};",
                R"(int a[] = {'a', '\'', L'\0', '"', 'ab'}; char *s = "/* \" // ";)",
                "/***/ int /* * / **/ x; // no newline",
                "# 1 \"a.c\" 3 4\nint\n#pragma pack(1)\nx;\r\n#line 7\n"});
}

TEST(C, RejectsWhatIsNotC) {
  expect_files("0", {"int x", "T U x;", "unsigned T x;", "int if;", "int x {}", "int f()();",
                     "int f(int a) int b; {}", "int f(...);", "enum {};", "int a = 08;",
                     "int a = 1lul;", "char c = '';", "char *s = \"a\nb\";", "#include <a.h>\n"});
  expect_blocks("0", {"a + b = c;", "(int)a = b;", "a ? b : c = d;", "x = sizeof (int) y;", "else;",
                      "a++++b;", "x = (static int)y;", "if (a) int x;", "f(a,);"});
}

TEST(C, AnUnterminatedCommentIsRejectedWhereItStarts) {
  EXPECT_EQ(c().rejected_at("int x = a /* p;"), 10);
}

TEST(C, AnImportingFileAddsAStatement) {
  Shipped extended(R"-(import "c.sevm"; rule main = translation_unit;
      #[part_of(statement, 0)] rule unless = "unless", "(", expression, ")", statement^0;)-");
  EXPECT_THAT(extended.tree(in_block("a: unless (x) return;")), HasSubstr("(unless "));
  EXPECT_EQ(extended.count("int unless;"), "0");
}

}  // namespace
}  // namespace sevm::test
