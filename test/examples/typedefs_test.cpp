// The typedef resolver, through the public interface only.
#include "typedefs.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace {

using testing::HasSubstr;

struct Counting : typedefs::Resolver {
  sevm::Verdict enter(const Event& node, const typedefs::State*& environment) {
    ++entered;
    return Resolver::enter(node, environment);
  }
  size_t entered = 0;
};

class Typedefs : public testing::Test {
 protected:
  static const sevm::Grammar& grammar() {
    static const auto kGrammar = sevm::Grammar::from_file(SEVM_SOURCE_DIR "/grammars/c.sevm");
    return kGrammar;
  }

  sevm::Status resolve(const std::string& text) {
    input = "typedef int T; " + text;
    EXPECT_EQ(parser.parse(input), sevm::Status::Ok) << parser.diagnostics().text();
    Counting resolver;
    const typedefs::State* scope = resolver.file_scope();
    const sevm::Status status = parser.walk(resolver, scope);
    entered = resolver.entered;
    return status;
  }

  /// For each later `T` in the one tree: t as a type, d as declared, v as a value, - as neither.
  std::string roles(const std::string& text) {
    if (resolve(text) != sevm::Status::Ok) return std::string(parser.diagnostics().text());
    if (parser.count() != "1") return "ambiguous";
    std::string letters;
    for (const sevm::Node node : parser.tree()) {
      if (node.text() != "T" || node.child_count() != 0) continue;
      const std::string_view parent = node.parent().rule();
      if (parent == "typedef_name" || parent == "declared_name") {
        letters += parent[0];
      } else {
        letters += node.rule() == "identifier" && parent != "label" ? 'v' : '-';
      }
    }
    return letters.substr(1);
  }

  sevm::Parser parser{grammar(), {.engine = sevm::Engine::Interp}};
  std::string input;
  size_t entered = 0;
};

TEST_F(Typedefs, Expressions) {
  EXPECT_EQ(roles("void f(int a) { T * b; a * a; T(c); f(a); (T) - a; (a) - a; }"), "ttt");
  EXPECT_EQ(roles("int a = sizeof(T) + sizeof(a) + _Alignof(T); typeof(T) b; typeof(a) c;"), "ttt");
}

TEST_F(Typedefs, AScopeEnds) {
  EXPECT_EQ(roles("void f() { { int T; T * 1; } T * a; }"), "dvt");
  EXPECT_EQ(roles("void f() { for (int T;; T++) T * a; T * a; }"), "dvvt");
  EXPECT_EQ(roles("void f() { int T; { typedef int T; T * a; } T * a; }"), "ddtv");
  EXPECT_EQ(roles("void f() { if (sizeof(enum { T })) T * a; T * a; }"), "dvt");
  EXPECT_EQ(roles("void f() { if (1) (enum { T }) 0; else sizeof(T); }"), "dt");
}

TEST_F(Typedefs, ParametersReachIntoTheBodyOnly) {
  EXPECT_EQ(roles("void f(int T) { T * a; } T * a;"), "dvt");
  EXPECT_EQ(roles("void f(int T, int a[sizeof(T)]); void g() { T * a; }"), "dvt");
  EXPECT_EQ(roles("void f(void g(int T)) { T * a; }"), "dt");
  EXPECT_EQ(roles("void (*f(int T))(T) { T * a; }"), "dtv");
  EXPECT_EQ(roles("void (*f(int a))(int T) { T * a; }"), "dt");
  EXPECT_EQ(roles("void (*f(a))(int T) { T * a; }"), "dt");
}

TEST_F(Typedefs, ANameIsInScopeFromTheEndOfItsDeclarator) {
  EXPECT_EQ(roles("void f() { T T[sizeof(T)], a = sizeof(T); }"), "tdtv");
  EXPECT_EQ(roles("void f() { int T = sizeof(T); }"), "dv");
  EXPECT_EQ(roles("void f() { T (*T)(T); T(a); }"), "tdtv");
  EXPECT_EQ(roles("void f() { enum { T = sizeof(T), U = sizeof(T) }; T * a; }"), "dtvv");
  EXPECT_EQ(roles("typedef struct { int a; } A, (*B)(int c); void f() { A * x; B * y; c * a; }"),
            "");
  EXPECT_EQ(roles("void f() { struct { enum { T } e; } s; T * a; }"), "dv");
}

TEST_F(Typedefs, OtherNameSpacesHideNothing) {
  EXPECT_EQ(roles("struct T { T T; }; void f() { T:; T * a; a->T; goto T; }"), "-td-t--");
  EXPECT_EQ(roles("int a __attribute__((mode(T), aligned(sizeof(T))));"), "vt");
}

TEST_F(Typedefs, ParenthesisedParameters) {
  EXPECT_EQ(roles("int f(int (T)) { T * a; }"), "tt");
  EXPECT_EQ(roles("int f(int ((T)), int *(T[2]), int (x));"), "tt");
  EXPECT_EQ(roles("int f(int (*T)) { T * a; }"), "dv");
  EXPECT_EQ(roles("void f() { int (T); T * a; }"), "dv");
}

TEST_F(Typedefs, OldStyle) {
  EXPECT_EQ(roles("int f(T) { return 0; } int g(a) { return a; }"), "t");
  EXPECT_EQ(roles("f(a, b) T a; char *b; { T * c; a * a; }"), "tt");
  EXPECT_EQ(roles("errno; *malloc(); g(T); T (a); static T (b); static h(T);"), "tttt");
  EXPECT_EQ(roles("typedef int U; void f() { const T (U); U * a; }"), "t");
  EXPECT_EQ(roles("void f(register T, register a) { static *T; T * a; }"), "tdv");
}

TEST_F(Typedefs, AnUnknownTypeIsReportedWhereItStands) {
  ASSERT_EQ(resolve("void f() { a * b; }\nU x;"), sevm::Status::Rejected);
  EXPECT_EQ(parser.diagnostics()[0].line, 2);
  EXPECT_THAT(parser.diagnostics()[0].message, HasSubstr("no reading survives"));
  EXPECT_EQ(parser.count(), "2");
}

std::string numbered(std::string_view pattern, size_t times) {
  std::string text;
  for (size_t i = 0; i < times; ++i) {
    for (const char c : pattern) text += c == '#' ? std::to_string(i) : std::string(1, c);
  }
  return text;
}

TEST_F(Typedefs, EventsAreLinearInTheInput) {
  const std::function<std::string(size_t)> shapes[] = {
      [](size_t n) { return numbered("typedef T t#; t# f#(t# (a)) { t# * b; f#(a); }", n); },
      [](size_t n) { return "void f() {" + numbered("typedef T t#; t# * a; a * b;", n) + "}"; },
      [](size_t n) { return "void f()" + numbered("{ T(a); f(a);", n) + numbered("}", n); },
      [](size_t n) { return "void f() {" + numbered("f(", n) + "a" + numbered(")", n) + ";}"; },
      [](size_t n) { return "int a = " + numbered("(a)((T)(", n) + "a" + numbered("))", n) + ";"; },
      [](size_t n) { return "int f" + numbered("(int (T", n) + numbered("))", n) + ";"; },
  };
  for (const auto& shape : shapes) {
    SCOPED_TRACE(shape(2));
    std::vector<size_t> counts;
    for (const size_t size : {50, 100, 200}) {
      ASSERT_EQ(resolve(shape(size)), sevm::Status::Ok) << parser.diagnostics().text();
      EXPECT_EQ(parser.count(), "1");
      counts.push_back(entered);
    }
    EXPECT_EQ(counts[2] - counts[1], 2 * (counts[1] - counts[0]));
  }
}

}  // namespace
