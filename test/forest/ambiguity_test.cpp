#include "forest/ambiguity.h"

#include "forest/fixture.h"

namespace sevm::forest {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Reporting : public ForestTest {
 protected:
  Diagnostics reports() {
    tree.build(parse);
    return report_ambiguities(tree, "in", Severity::Warning);
  }
};

TEST_F(Reporting, DuplicatesAreNoAmbiguity) {
  finish("a", either(node("p", 0, 1), node("p", 0, 1)));
  EXPECT_TRUE(reports().empty());
}

TEST_F(Reporting, NamesTheRuleTheSmallestSpanAndTwoReadings) {
  const Ref head = node("h", 0, 1);
  const Ref tail = node("t", 7, 9);
  finish("x a + b y", either(sequence({head, node("p", 1, 7), tail}),
                             sequence({head, node("q", 1, 3), node("q", 5, 7), tail})));
  const Diagnostics found = reports();
  ASSERT_EQ(found.size(), 1);
  EXPECT_EQ(found[0].message, "`s` is ambiguous here");
  EXPECT_EQ(found[0].offset, 2);
  EXPECT_EQ(found[0].caret_length, 5);
  EXPECT_THAT(found[0].notes,
              ElementsAre(R"(one reading: (p "a + b"))", R"(another:     (q "a") "+" (q "b"))"));
}

TEST_F(Reporting, AChoiceOfRoots) {
  finish_with_root("a", either(node("p", 0, 1), node("q", 0, 1)));
  EXPECT_EQ(reports().at(0).message, "the start rule is ambiguous here");
}

TEST_F(Reporting, CountsWhatItLeavesOut) {
  finish(std::string(1000, 'a'), two_way_list(1000));
  const Diagnostics found = reports();
  ASSERT_EQ(found.size(), kAmbiguitiesReported + 1);
  EXPECT_EQ(found[9].offset, 9);
  EXPECT_EQ(found.back().message, "990 more ambiguities are not shown");
}

TEST_F(Reporting, ExplainsInfiniteForests) {
  const Ref t = node("t", 0, 1);
  forest.pack_node(t, t);
  const Ref loop = forest.add_link(t, kNone);
  forest.pack_link(loop, loop, node("e", 1, 1));
  finish("ab", loop);
  const Diagnostics found = reports();
  ASSERT_EQ(found.size(), 2);
  EXPECT_THAT(found[0].notes, ElementsAre(HasSubstr(R"((t "a") can contain itself)")));
  EXPECT_THAT(found[1].notes, ElementsAre(HasSubstr(R"((e "") can be repeated without end)")));
}

}  // namespace
}  // namespace sevm::forest
