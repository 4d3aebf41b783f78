// The walk against the obvious way: list every tree, and run the actions over each by itself.
#include <gmock/gmock.h>

#include <map>
#include <set>

#include "walk/fixture.h"

namespace sevm::test {
namespace {

using forest::Child;

/// A node with the rule that it stands for, hidden or not.
struct Raw {
  mir::RuleId rule;
  Position start, end;
  std::vector<Raw> kids;
};
using Raws = std::vector<Raw>;

/// Every sequence of trees of a list, in which no node contains itself.
std::vector<Raws> enumerate(const forest::Parse& parse, forest::Canonical& canonical,
                            forest::Ref list, std::vector<Child> ancestors = {}) {
  forest::Sequences sequences(canonical, parse.forest->budget());
  forest::Readings readings(parse.forest->budget());
  sequences.load(list);
  readings.load(sequences, sequences.whole(), *parse.module);
  std::vector<Raws> all;
  while (readings.next()) {
    std::vector<Raws> prefixes(1);
    for (const Child& child : readings.current()) {
      std::vector<Raws> longer;
      if (std::ranges::none_of(ancestors, [&](const Child& it) { return same_node(it, child); })) {
        ancestors.push_back(child);
        for (const Raws& kids : enumerate(parse, canonical, child.kids, ancestors)) {
          for (const Raws& prefix : prefixes) {
            longer.emplace_back(prefix).push_back(
                {parse.forest->symbols().rule(child.symbol), child.start, child.end, kids});
          }
        }
        ancestors.pop_back();
      }
      prefixes = std::move(longer);
    }
    all.insert(all.end(), prefixes.begin(), prefixes.end());
  }
  return all;
}

std::vector<Raws> trees_of(const forest::Parse& parse) {
  forest::Canonical canonical(parse.forest->budget());
  canonical.reset(*parse.forest);
  return enumerate(parse, canonical, parse.forest->root());
}

std::string spelled(const Raws& nodes) {
  std::string text;
  for (const Raw& node : nodes) {
    text += fmt::format("({} {}-{}{})", node.rule.value, node.start, node.end, spelled(node.kids));
  }
  return text;
}

std::multiset<std::string> spelled(const std::vector<Raws>& trees) {
  std::multiset<std::string> texts;
  for (const Raws& tree : trees) texts.insert(spelled(tree));
  return texts;
}

/// Runs actions over one tree.
class Replay {
 public:
  Replay(const forest::Parse& parse, const Action& action, const Raws& tree)
      : parse_(parse), action_(action) {
    show(tree[0].rule, {}, tree[0]);
  }

  bool survived = true;
  uintptr_t state = 0;
  std::string shown;  ///< The rules, labels and ends of its events.

 private:
  void show(mir::RuleId rule, mir::RuleId label, const Raw& node) {
    const Event event{rule, label, std::min(parse_.skip_layout(node.start), node.end), node.end,
                      word(state)};
    shown += fmt::format("({} {} {}", rule.value, label.value, node.end);
    survived &= action_(Moment::Enter, event, state) == Verdict::Keep;
    visit(node.kids, {});
    uintptr_t copy = state;
    survived &= action_(Moment::Filter, event, copy) == Verdict::Keep;
    survived &= action_(Moment::Exit, event, state) == Verdict::Keep;
    shown += ")";
  }

  void visit_label(mir::RuleId label, Position start, Position end, std::span<const Raw> nodes) {
    const size_t before = shown.size();
    visit(nodes, label);
    if (shown.size() == before && parse_.skip_layout(start) < end)
      show({}, label, {{}, start, end});
  }

  void visit(std::span<const Raw> nodes, mir::RuleId label) {
    const auto kind = [&](size_t at) { return (*parse_.module)[nodes[at].rule].kind; };
    for (size_t at = 0; at < nodes.size(); ++at) {
      const Raw& node = nodes[at];
      if (kind(at) == mir::RuleKind::LabelOpen) {
        const size_t first = at + 1;
        for (int depth = 1; depth > 0;) {
          depth += kind(++at) == mir::RuleKind::LabelOpen ? 1 : 0;
          depth -= kind(at) == mir::RuleKind::LabelClose ? 1 : 0;
        }
        visit_label(node.rule, node.start, nodes[at].end, nodes.subspan(first, at - first));
      } else if (kind(at) == mir::RuleKind::Label) {
        visit_label(node.rule, node.start, node.end, node.kids);
      } else if ((*parse_.module)[node.rule].name.starts_with('_')) {
        visit(node.kids, label);
      } else {
        show(node.rule, label, node);
      }
    }
  }

  const forest::Parse& parse_;
  const Action& action_;
};

/// The picked tree, as Replay::shown has it.
std::string picked(const forest::Parse& parse) {
  forest::Tree tree(parse.forest->budget());
  tree.build(parse);
  std::string text;
  std::vector<uint32_t> open;
  for (uint32_t index = 0; index < tree.nodes().size(); ++index) {
    const forest::TreeNode& node = tree.nodes()[index];
    text += fmt::format("({} {} {}", node.rule.value, node.label.value, node.end);
    for (open.push_back(node.after); !open.empty() && open.back() == index + 1; open.pop_back()) {
      text += ")";
    }
  }
  return text;
}

/// Arbitrary but repeatable. With few states readings often merge, and with many they seldom do.
Action random_action(uint64_t seed) {
  return [seed](Moment moment, const Event& node, uintptr_t& state) {
    uint64_t hash = seed;
    for (const uint64_t part :
         {uint64_t{node.rule}, uint64_t{node.label}, uint64_t{node.start}, uint64_t{node.end},
          uint64_t{state}, uint64_t{number(node.outer)}, static_cast<uint64_t>(moment)}) {
      hash = hash_step(hash, part);
    }
    hash >>= 16;
    if (hash % 3 == 0) state = (hash / 3) % (1 + seed % 5) << (seed % 2 == 0 ? 0 : 40);
    if (hash % 7 == 1 && moment == Moment::Exit) state = number(node.outer);
    return (hash >> 20) % (10 + seed % 7 * 12) == 0 ? Verdict::Drop : Verdict::Keep;
  };
}

/// Returns the number of trees that survive.
size_t check_walk(Walkable& walkable, const Action& action) {
  const forest::Parse& parse = walkable.parser.result();
  const std::vector<Raws> before = trees_of(parse);
  std::vector<Raws> survivors;
  std::set<std::pair<std::string, uintptr_t>> endings;
  for (const Raws& tree : before) {
    if (const Replay replay(parse, action, tree); replay.survived) {
      survivors.push_back(tree);
      endings.emplace(replay.shown, replay.state);
    }
  }

  const forest::Walked walked = walkable.walk(action);
  EXPECT_EQ(walked.verdict, survivors.empty() ? Verdict::Drop : Verdict::Keep);
  EXPECT_EQ(spelled(trees_of(parse)), spelled(survivors.empty() ? before : survivors));
  if (!survivors.empty()) {
    EXPECT_EQ(walkable.count(), std::to_string(survivors.size()));
    EXPECT_THAT(endings, testing::Contains(std::pair(picked(parse), number(walked.environment))));
  }
  return survivors.size();
}

struct Case {
  const char* grammar;
  const char* input;
};

constexpr Case kCases[] = {
    {R"(rule s = s, s | "a";)", "aaaaa"},
    {R"(rule s = s, s, s | s, s | a; token a = "a";)", "aaaa"},
    {R"(rule s = (a | b | c)*; rule a = "x"; rule b = "x"; rule c = "xx";)", "xxxx"},
    {R"(rule s = (a | .)*; rule a = "x";)", "xxxxx"},
    {R"(rule s = (a | b)*, a, (a | b); rule a = "x"; rule b = "x";)", "xxxxx"},
    {R"(rule s = e?, a, e?, a?, e?; rule a = "x" | e, "x"; rule e = f?; rule f = ();)", "x"},
    {R"(rule s = "x" | "x" | ("x", ()); )", "x"},
    {R"(rule_dyn s; #[part_of(s, 0)] rule a = s^0, s^0; #[part_of(s, 0)] rule b = "x"+;)", "xxx"},
    {R"(layout = " "; rule _s = l: _h, r: (_h | op: "x"); rule _h = (a | "x" | _h, k: a);
        rule a = "x";)",
     " x x  x "},
    {R"(layout = " "; rule s = c@ "x", (f: (=c | a, (g: (=c | a))?) | a)*; rule a = "x";)",
     "x x x x"},
    {R"(rule s = n(1) | n(2), n(1); rule n(k) = "x"+ | where(k == 1), n(2), "x";)", "xxxx"},
    {R"(rule s = a, a; rule a = b | "x"; rule b = a | c | "x"; rule c = a | b;)", "xx"},
    {R"(rule s = s, s | "x" | ();)", "xx"},
    {R"(rule s = e*, a, e*; rule a = "x" | e, "x"; rule e = ();)", "x"},
};

TEST(Enumeration, TheTreesLeftAreThoseThatSurviveAlone) {
  for (const Case& each : kCases) {
    SCOPED_TRACE(each.grammar);
    const auto grammar = Parsed::compile(each.grammar);
    size_t survivors = 0;
    for (uint64_t seed = 0; seed < 60 && !HasFailure(); ++seed) {
      SCOPED_TRACE(seed);
      Walkable walkable(grammar, each.input,
                        {seed % 3 == 0 ? api::EngineKind::Jit : api::EngineKind::Interp});
      for (uint64_t again = 0; again < 3; ++again) {
        survivors += check_walk(walkable, random_action(seed + again * 1001));
      }
    }
    EXPECT_GT(survivors, 100);
  }
}

TEST(Enumeration, AWalkThatDropsNothingKeepsThePickedTree) {
  const Action changing = [](Moment moment, const Event& node, uintptr_t& state) {
    random_action(4)(moment, node, state);
    return Verdict::Keep;
  };
  for (const Case& each : kCases) {
    for (const Action& action : {Action(keep_all), changing}) {
      Walkable walkable(each.grammar, each.input);
      if (walkable.count() == "infinite") continue;
      const std::string before = walkable.sexp();
      check_walk(walkable, action);
      EXPECT_EQ(walkable.sexp(), before) << each.grammar;
    }
  }
}

}  // namespace
}  // namespace sevm::test
