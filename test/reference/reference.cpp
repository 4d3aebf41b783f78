// From the start rule's answer to a verdict, with the picked tree as it is shown.
#include "reference/reference.h"

#include <algorithm>

#include "reference/recognizer.h"
#include "reference/trees.h"

namespace sevm::reference {
namespace {

struct Shown {
  std::string rule;  ///< Empty for a label's leaf.
  std::string label;
  size_t start = 0;
  size_t end = 0;
  std::vector<Shown> children;
};

std::string quoted(std::string_view text) {
  constexpr std::string_view kSpecial = "\"\\\b\f\n\r\t";
  constexpr std::string_view kLetters = "\"\\bfnrt";
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string out = "\"";
  for (const char c : text) {
    if (const size_t i = kSpecial.find(c); i != std::string_view::npos) {
      out += {'\\', kLetters[i]};
    } else if (static_cast<uint8_t>(c) < 0x20) {
      out += {'\\', 'u', '0', '0', kHex[c / 16], kHex[c % 16]};
    } else {
      out += c;
    }
  }
  return out + '"';
}

class Presenter {
 public:
  Presenter(Recognizer& recognizer, std::string_view input)
      : recognizer_(recognizer), input_(input) {}

  /// `earliest` is the start of the nearest shown node around it.
  Shown show(const Tree& tree, size_t earliest) {
    const size_t end = std::max(tree.end, earliest);
    Shown node{.rule = tree.name, .start = std::max(start_of(tree), earliest), .end = end};
    node.children = show_children(tree, node.start);
    return node;
  }

  std::string sexp(const Shown& node) const {
    const std::string out = node.label.empty() ? "" : node.label + ": ";
    if (node.rule.empty()) return out + text_of(node);
    std::string inside = node.children.empty() ? " " + text_of(node) : "";
    for (const Shown& child : node.children) inside += " " + sexp(child);
    return out + "(" + node.rule + inside + ")";
  }

  std::string json(const Shown& node) const {
    std::string out = "{";
    if (!node.rule.empty()) out += R"("rule":)" + quoted(node.rule) + ",";
    if (!node.label.empty()) out += R"("label":)" + quoted(node.label) + ",";
    out += R"("start":)" + std::to_string(node.start) + R"(,"end":)" + std::to_string(node.end);
    if (node.children.empty()) return out + R"(,"text":)" + text_of(node) + "}";
    out += R"(,"children":[)";
    for (const Shown& child : node.children) out += json(child) + ",";
    out.back() = ']';
    return out + "}";
  }

 private:
  std::vector<Shown> show_children(const Tree& tree, size_t earliest) {
    std::vector<Shown> shown;
    for (const Tree& child : tree.children) {
      if (!child.is_label && !child.name.starts_with('_')) {
        shown.push_back(show(child, earliest));
        continue;
      }
      std::vector<Shown> inside = show_children(child, earliest);
      if (child.is_label && inside.empty() && start_of(child) < child.end) {
        inside.push_back({.start = start_of(child), .end = child.end});
      }
      for (Shown& node : inside) {
        if (child.is_label && node.label.empty()) node.label = child.name;
        shown.push_back(std::move(node));
      }
    }
    return shown;
  }

  size_t start_of(const Tree& tree) {
    return std::min(recognizer_.skip_layout(tree.start), tree.end);
  }
  std::string text_of(const Shown& node) const {
    return quoted(input_.substr(node.start, node.end - node.start));
  }

  Recognizer& recognizer_;
  std::string_view input_;
};

}  // namespace

Verdict judge(const grammar::Grammar& grammar, std::string_view input) {
  Recognizer recognizer(grammar, input);
  const Expr start{.kind = Expr::Kind::Call, .name = {grammar.start}};
  Subject whole{{0, &start, recognizer.intern({})}};
  const Answer& answer = recognizer.solve(whole.goal);
  std::optional<size_t> furthest = answer.furthest;
  for (const size_t end : answer.ends) {
    const size_t next = recognizer.skip_layout(end);
    if (next == input.size()) whole.ends.insert(end);
    furthest = std::max(furthest, std::optional(next));
  }
  if (whole.ends.empty()) return {.rejected_at = furthest};

  Trees trees(recognizer);
  const Count count = trees.count(whole);
  if (count.is_infinite()) return {.accepted = true, .count = count.text()};
  Presenter presenter(recognizer, input);
  const Shown root = presenter.show(trees.pick(whole).at(0), 0);
  return {true, count.text(), presenter.sexp(root), presenter.json(root), !trees.met_tie()};
}

}  // namespace sevm::reference
