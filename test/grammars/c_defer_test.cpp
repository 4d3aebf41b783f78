#include <gmock/gmock.h>

#include "grammars/shipped.h"

namespace sevm::test {
namespace {

Shipped& c_defer() {
  static Shipped grammar(R"(import "c_defer.sevm";)");
  return grammar;
}

TEST(CDefer, TheNewStatementStandsWhereverOneMay) {
  EXPECT_THAT(c_defer().tree("void f(void) { defer return; }"),
              testing::HasSubstr(R"((defer_statement (return_statement "return;")))"));
  EXPECT_EQ(c_defer().count("void f(void) { if (a) defer b++; else c: defer { defer d--; } }"),
            "1");
  EXPECT_EQ(c_defer().count("defer a++;"), "0");
}

TEST(CDefer, ReservesItsKeyword) {
  EXPECT_EQ(c_defer().count("int deferred;"), "1");
  EXPECT_EQ(c_defer().count("int defer;"), "0");
}

}  // namespace
}  // namespace sevm::test
