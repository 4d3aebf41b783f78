#include "sevm/corpus_result.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "support/charge.h"

namespace sevm::cli {
namespace {

using Node = ExampleResult::Node;

/// Deeper nodes are indented no further, so that the text is linear in the tree.
constexpr size_t kDeepestIndent = 40;

uint32_t read_coordinate(CorpusText& text) {
  const CorpusText before = text;
  const std::string_view digits = text.take_word();
  uint32_t value = 0;
  if (std::from_chars(digits.begin(), digits.end(), value).ptr != digits.end() || value == 0) {
    before.expected("LINE:COLUMN, both from 1");
  }
  return value;
}

LineColumn read_place(CorpusText& text) {
  const uint32_t line = read_coordinate(text);
  if (!text.take(':')) text.expected("LINE:COLUMN, both from 1");
  return {line, read_coordinate(text)};
}

/// A whole leaf, or what comes before a node's children.
Node read_node(CorpusText& text, size_t depth) {
  const CorpusText before = text;
  Node node{.depth = depth, .label = std::string(text.take_word())};
  if (!node.label.empty() && !text.take(':')) before.expected("a node, as in (name \"x\"), or `)`");
  if (!node.label.empty() && text.sees('"')) {
    node.text = text.take_string();
    return node;
  }
  if (!text.take('(')) text.expected(node.label.empty() ? "a node or `)`" : "a node or a string");
  node.rule = text.take_word();
  if (node.rule.empty()) text.expected("the name of a rule");
  if (text.sees('"')) {
    node.text = text.take_string();
    if (!text.take(')')) text.expected("`)` after the text of a leaf");
  }
  return node;
}

std::vector<Node> read_tree(CorpusText& text) {
  if (!text.sees('(')) text.expected("a tree, as in (name \"x\"), or `rejected`");
  std::vector<Node> tree;
  size_t depth = 0;
  do {
    tree.push_back(read_node(text, depth));
    if (!tree.back().text) ++depth;
    while (depth != 0 && text.take(')')) --depth;
  } while (depth != 0);
  return tree;
}

std::string line_of(const Node& node, size_t next_depth) {
  std::string line(2 * std::min(node.depth, kDeepestIndent), ' ');
  if (!node.label.empty()) line += node.label + ": ";
  if (!node.rule.empty()) line += "(" + node.rule + (node.text ? " " : "");
  if (node.text) line += quote(*node.text);
  return line.append(node.depth + (node.rule.empty() ? 0 : 1) - next_depth, ')');
}

}  // namespace

ExampleResult result_of(const forest::Tree& tree) {
  const mir::Module& module = *tree.parse().module;
  ExampleResult result{.ambiguous = !tree.ambiguities().empty()};
  // The result is held three times over: as nodes, as lines, and in a difference or a corpus.
  constexpr size_t kCopies = 3;
  Charge charge(tree.parse().forest->budget());
  charge.add(kCopies * tree.nodes().size() * sizeof(Node));
  result.tree.reserve(tree.nodes().size());
  for (const forest::TreeNode& node : tree.nodes()) {
    Node shown{.depth = node.parent.valid() ? result.tree[node.parent].depth + 1 : 0};
    if (node.label.valid()) shown.label = module[node.label].label;
    if (node.rule.valid()) shown.rule = module[node.rule].name;
    if (tree.is_leaf(forest::TreeIndex(result.tree.size()))) shown.text = tree.text(node);
    charge.add(kCopies *
               (shown.label.size() + shown.rule.size() + (shown.text ? shown.text->size() : 0)));
    result.tree.push_back(std::move(shown));
  }
  return result;
}

ExampleResult read_result(CorpusText& text) {
  ExampleResult result;
  if (text.take("rejected")) {
    if (text.take("at")) result.rejected_at = read_place(text);
  } else {
    result.ambiguous = text.take("ambiguous");
    result.tree = read_tree(text);
  }
  return result;
}

std::vector<std::string> lines_of(const ExampleResult& result) {
  if (const auto& at = result.rejected_at) {
    return {fmt::format("rejected at {}:{}", at->line, at->column)};
  }
  if (!result.accepted()) return {"rejected"};
  std::vector<std::string> lines;
  if (result.ambiguous) lines.emplace_back("ambiguous");
  const std::vector<Node>& tree = result.tree;
  for (size_t i = 0; i < tree.size(); ++i) {
    lines.push_back(line_of(tree[i], i + 1 < tree.size() ? tree[i + 1].depth : 0));
  }
  return lines;
}

bool satisfies(const ExampleResult& actual, const ExampleResult& expected) {
  if (expected.rejected_at) return lines_of(actual) == lines_of(expected);
  return actual.ambiguous == expected.ambiguous && actual.tree == expected.tree;
}

}  // namespace sevm::cli
