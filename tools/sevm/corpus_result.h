// What parsing an example gives, or is expected to give: a tree or a rejection.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "forest/tree.h"
#include "sevm/corpus_text.h"
#include "support/diagnostic.h"

namespace sevm::cli {

struct ExampleResult {
  /// An empty name is none.
  struct Node {
    size_t depth = 0;
    std::string label;
    std::string rule;
    std::optional<std::string> text;  ///< Of a leaf.
    bool operator==(const Node&) const = default;
  };

  std::vector<Node> tree;  ///< In preorder. Empty for a rejection.
  bool ambiguous = false;
  std::optional<LineColumn> rejected_at;

  bool accepted() const { return !tree.empty(); }
};

/// May throw LimitReached.
ExampleResult result_of(const forest::Tree& tree);
/// May throw Malformed.
ExampleResult read_result(CorpusText& text);
/// As a corpus holds it, with one node to a line.
std::vector<std::string> lines_of(const ExampleResult& result);

bool satisfies(const ExampleResult& actual, const ExampleResult& expected);

}  // namespace sevm::cli
