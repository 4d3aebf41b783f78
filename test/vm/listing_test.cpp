// Subset construction on the SEVM paper's figures 6 and 7.
#include "api/mir_listing.h"
#include "vm/fixture.h"

namespace sevm::test {
namespace {

std::string merged(const std::string& grammar, const std::string& rule) {
  const auto compiled = Parsed::compile(grammar);
  return api::list_mir(*compiled, {.rule = compiled->module().find(rule)});
}

TEST(Listing, MergesThePrefixesOfFigure6) {
  EXPECT_EQ(merged(R"(rule A = "a", AA; rule AA = "x" | "z"; rule B = "a", BB; rule BB = "y" | "z";
                      rule main = A | B | "c";)",
                   "main"),
            R"(merged main: {
  #0: CtlFork #4, #5
  #1: StmtCallRuleDyn <M(:AA), 0>, <M(:BB), 0>
      CtlMatchSym <M(:AA), 0..255> => #6, <M(:BB), 0..255> => #7
  #2: StmtReduce R(:main)
      CtlStop
  #3: CtlStop
  #4: CtlMatchClass 'a'..'a' => #1, 'c'..'c' => #2, else => #3
  #5: CtlMatchSym <M(:A), 0..255> => #2, <M(:B), 0..255> => #2
  #6: StmtReduce R(:A)
      CtlStop
  #7: StmtReduce R(:B)
      CtlStop
}
)");
}

TEST(Listing, MergesTheReductionsOfFigure7) {
  EXPECT_EQ(
      merged(R"(rule reduce_reduce = a1 | a2; rule a1 = "a"; rule a2 = "a";)", "reduce_reduce"),
      R"(merged reduce_reduce: {
  #0: CtlFork #4, #5
  #1: StmtReduce R(:a1)
      StmtReduce R(:a2)
      CtlStop
  #2: CtlStop
  #3: StmtReduce R(:reduce_reduce)
      CtlStop
  #4: CtlMatchChar 'a' => #1, #2
  #5: CtlMatchSym <M(:a1), 0..255> => #3, <M(:a2), 0..255> => #3
}
)");
}

}  // namespace
}  // namespace sevm::test
