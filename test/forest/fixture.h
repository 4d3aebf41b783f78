// Forests built by hand, over a module that has only names and kinds.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "forest/count.h"
#include "forest/print.h"

namespace sevm::forest {

class ForestTest : public testing::Test {
 protected:
  ForestTest() { forest.clear(); }

  /// Rules are declared in the order in which they are first named. `f:` is a label, and `f[` and
  /// `f]` are its markers.
  SymbolId symbol(const std::string& name) {
    if (const mir::RuleId known = module.find(name); known.valid()) return Symbols::plain(known);
    mir::Rule rule{.name = name, .label = name.substr(0, name.size() - 1)};
    if (name.ends_with(':')) rule.kind = mir::RuleKind::Label;
    if (name.ends_with('[')) rule.kind = mir::RuleKind::LabelOpen;
    if (name.ends_with(']')) rule.kind = mir::RuleKind::LabelClose;
    module.rules.push_back(std::make_shared<mir::Rule>(std::move(rule)));
    return SymbolId(module.rules.size() - 1);
  }

  Ref node(const std::string& name, Position start, Position end, Ref kids = kEmpty) {
    return forest.add_node(symbol(name), kEmpty, start, end, kids);
  }

  Ref sequence(const std::vector<Ref>& children) {
    Ref list = kEmpty;
    for (const Ref child : children) list = forest.add_link(list, child);
    return list;
  }

  Ref either(Ref first, Ref second) { return forest.add_link(first, kNone, second); }

  /// `count` items, each of which is a `p` or a `q`.
  Ref two_way_list(Position count) {
    Ref list = kEmpty;
    for (Position at = 0; at < count; ++at) {
      const Ref link = forest.add_link(list, node("p", at, at + 1));
      forest.pack_link(link, list, node("q", at, at + 1));
      list = link;
    }
    return list;
  }

  /// Makes the root an `s` over all of `text`, in which blanks are layout.
  void finish(std::string text, Ref kids) {
    const auto end = static_cast<Position>(text.size());
    finish_with_root(std::move(text), node("s", 0, end, kids));
  }

  void finish_with_root(std::string text, Ref root) {
    input = std::move(text);
    forest.set_root(root);
    parse = {&forest, &module, input, [this](Position at) {
               for (; at < input.size() && input[at] == ' '; ++at) ++blanks_skipped;
               return at;
             }};
  }

  std::string printed(TreeFormat format) {
    tree.build(parse);
    std::string text;
    EXPECT_TRUE(print(tree, format, [&](std::string_view piece) {
      text += piece;
      return true;
    }));
    EXPECT_TRUE(text.ends_with('\n'));
    text.pop_back();
    return text;
  }

  std::string sexp() { return printed(TreeFormat::Sexp); }
  std::string count() const { return count_trees(forest); }

  Budget budget;
  Forest forest{budget};
  Tree tree{budget};
  mir::Module module;
  std::string input;
  Parse parse;
  size_t blanks_skipped = 0;
};

}  // namespace sevm::forest
