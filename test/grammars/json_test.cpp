#include <gtest/gtest.h>

#include "grammars/shipped.h"

namespace sevm::test {
namespace {

Shipped& json() {
  static Shipped grammar(R"(import "json.sevm"; rule main = value;)");
  return grammar;
}

TEST(Json, HasOneNodeForEachValueAndMember) {
  EXPECT_EQ(json().tree(R"( {"a": [1, true, false, null], "b": {}} )"),
            R"((main (object (member (string "\"a\"") (array (number "1") (true "true") )"
            R"((false "false") (null "null"))) (member (string "\"b\"") (object "{}")))))");
}

TEST(Json, AcceptsEveryKindOfValueAtTheTop) {
  for (const char* text : {"0", "-0", "-1.50e+10", "1E5", R"("")", R"("\u00e9\n\/\\")",
                           "\"é😀\x7F\"", "null", "[]", "[[], {}]", "\t\r\n {} \n"}) {
    EXPECT_EQ(json().count(text), "1") << text;
  }
}

TEST(Json, RejectsWhatTheRfcDoes) {
  for (const char* text :
       {"",         "01",           "+1",       "1.",        ".5",        "1e",     "- 1",
        "NaN",      "True",         "nullnull", "[1,]",      "[1 2]",     "[,]",    "{1: 2}",
        R"({"a"})", R"({"a": 1,})", "'a'",      R"("\x41")", R"("\u12")", "\"\t\"", "\"\xFF\"",
        "\"a",      "\f1",          "1 // one", "{} {}"}) {
    EXPECT_EQ(json().count(text), "0") << text;
  }
}

}  // namespace
}  // namespace sevm::test
