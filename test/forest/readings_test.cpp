#include <algorithm>
#include <random>
#include <set>
#include <tuple>

#include "forest/fixture.h"

namespace sevm::forest {
namespace {

/// Start, negated end and symbol: the lesser is preferred.
using Key = std::tuple<Position, int64_t, uint32_t>;
using Word = std::vector<Key>;

Key key_of(const Child& child) { return {child.start, -int64_t{child.end}, child.symbol}; }

bool preferred(const Word& a, const Word& b) {
  const auto [in_a, in_b] = std::ranges::mismatch(a, b);
  return in_a != a.end() && (in_b == b.end() || *in_a < *in_b);
}

class Enumerating : public ForestTest {
 protected:
  /// A list, with its sequences worked out in the obvious way.
  struct Known {
    Ref list;
    std::set<Word> words;
    Position end;
  };

  void load(Ref list) {
    canonical.reset(forest);
    sequences.load(list);
  }

  std::vector<Word> words_of(Part part) {
    std::vector<Word> words;
    readings.load(sequences, part, module);
    while (readings.next()) {
      std::ranges::transform(readings.current(), std::back_inserter(words.emplace_back()), key_of);
    }
    return words;
  }

  /// One alternative of each part, in every way.
  std::vector<Word> product_of_parts() {
    std::vector<Word> product = {{}};
    for (const Part part : sequences.parts()) {
      const std::vector<Word> alternatives = words_of(part);
      EXPECT_EQ(alternatives.size() == 1, sequences.fixed(part) != nullptr);
      for (const Word& before : std::exchange(product, {})) {
        for (const Word& word : alternatives) {
          std::ranges::copy(word, std::back_inserter(product.emplace_back(before)));
        }
      }
    }
    std::ranges::sort(product, preferred);
    return product;
  }

  Known random_list(std::mt19937& random) {
    std::vector<Known> lists = {{kEmpty, {{}}, 0}};
    const auto any = [&] { return lists[random() % lists.size()]; };
    const auto recent = [&] { return lists[lists.size() - 1 - random() % 2 % lists.size()]; };
    for (int i = 0; i < 16; ++i) {
      const Known prev = recent();
      Known made{kNone, prev.words, prev.end};
      Ref child = kNone;
      if (random() % 3 != 0) {
        const Position start = prev.end + (random() % 4 == 0 ? 1 : 0);
        made.end = start + random() % 2;
        child = node(random() % 2 == 0 ? "p" : "q", start, made.end);
        for (Word word : std::exchange(made.words, {})) {
          word.push_back(key_of(Child::of(forest.node(child))));
          made.words.insert(word);
        }
      }
      const Known alt = random() % 2 == 0 ? any() : Known{kNone, {}, 0};
      made.words.insert(alt.words.begin(), alt.words.end());
      made.end = std::max(made.end, alt.end);
      made.list = forest.add_link(prev.list, child, alt.list);
      if (random() % 4 == 0) forest.pack_link(made.list, forest.add_link(made.list, kNone), kNone);
      lists.push_back(made);
    }
    return lists.back();
  }

  Canonical canonical{budget};
  Sequences sequences{canonical, budget};
  Readings readings{budget};
};

TEST_F(Enumerating, RandomUntidyListsMatchTheirSetsOfSequences) {
  for (unsigned seed = 0; seed < 2000; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    forest.clear();
    const Known known = random_list(random);
    std::vector<Word> wanted(known.words.begin(), known.words.end());
    std::ranges::sort(wanted, preferred);

    finish(std::string(known.end, 'a'), known.list);
    ASSERT_EQ(count(), std::to_string(wanted.size()));
    load(known.list);
    ASSERT_EQ(words_of(sequences.whole()), wanted);
    ASSERT_EQ(product_of_parts(), wanted);
    tree.build(parse);
    ASSERT_EQ(tree.nodes().size(), wanted[0].size() + 1);
    ASSERT_EQ(tree.ambiguities().empty(), wanted.size() == 1);
  }
}

TEST_F(Enumerating, IndependentChoicesAreSeparateParts) {
  const Ref choices = two_way_list(5000);
  load(forest.add_link(choices, node("r", 5000, 5001)));
  ASSERT_EQ(sequences.parts().size(), 5001);
  EXPECT_EQ(words_of(sequences.parts()[7]), (std::vector<Word>{{{7, -8, 0}}, {{7, -8, 1}}}));
  ASSERT_NE(sequences.fixed(sequences.parts().back()), nullptr);
  EXPECT_EQ(sequences.fixed(sequences.parts().back())->symbol, symbol("r"));
}

TEST_F(Enumerating, PartsDoNotDependOnWhereAnEngineMerged) {
  const auto path = [&](const char* first, const char* second) {
    return sequence({node(first, 0, 1), node(second, 1, 2)});
  };
  load(either(either(path("p", "p"), path("p", "q")), either(path("q", "p"), path("q", "q"))));
  EXPECT_EQ(sequences.parts().size(), 2);
}

TEST_F(Enumerating, AnEndlessRepetitionIsNamedAndCut) {
  const Ref loop = forest.add_link(node("a", 0, 1), kNone);
  forest.pack_link(loop, loop, node("e", 1, 1));
  load(loop);
  EXPECT_EQ(sequences.repeated().value_or(Child{}).symbol, symbol("e"));
  EXPECT_EQ(words_of(sequences.whole()), (std::vector<Word>{{{0, -1, 0}}}));
}

}  // namespace
}  // namespace sevm::forest
