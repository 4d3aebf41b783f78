#include "forest/print.h"

#include "forest/writer.h"

namespace sevm::forest {
namespace {

/// Deeper nodes state their depth instead, so that the output is linear in the tree.
constexpr uint32_t kDeepestIndent = 40;

/// A node, as each format needs it. An empty name is none.
struct Item {
  const TreeNode& node;
  std::string_view rule;
  std::string_view label;
  std::string_view text;
  uint32_t depth;
  bool leaf;
  bool first_child;
};

void open_indented(Writer& out, const Item& item) {
  static const std::string blanks(size_t{2} * kDeepestIndent, ' ');
  out.put(std::string_view(blanks).substr(0, size_t{2} * item.depth));
  if (item.depth > kDeepestIndent) {
    out.put("[");
    out.put_number(item.depth);
    out.put("] ");
  }
  if (!item.label.empty()) {
    out.put(item.label);
    out.put(": ");
  }
  out.put(item.rule);
  if (item.leaf) {
    if (!item.rule.empty()) out.put(" ");
    out.put_quoted(item.text);
  }
  out.put("\n");
}

void open_sexp(Writer& out, const Item& item) {
  if (item.depth != 0) out.put(" ");
  if (!item.label.empty()) {
    out.put(item.label);
    out.put(": ");
  }
  if (item.rule.empty()) {
    out.put_json_string(item.text);
    return;
  }
  out.put("(");
  out.put(item.rule);
  if (item.leaf) {
    out.put(" ");
    out.put_json_string(item.text);
    out.put(")");
  }
}

void open_json(Writer& out, const Item& item) {
  out.put(item.first_child ? "{" : ",{");
  if (!item.rule.empty()) {
    out.put(R"("rule":)");
    out.put_json_string(item.rule);
    out.put(",");
  }
  if (!item.label.empty()) {
    out.put(R"("label":)");
    out.put_json_string(item.label);
    out.put(",");
  }
  out.put(R"("start":)");
  out.put_number(item.node.start);
  out.put(R"(,"end":)");
  out.put_number(item.node.end);
  if (item.leaf) {
    out.put(R"(,"text":)");
    out.put_json_string(item.text);
    out.put("}");
  } else {
    out.put(R"(,"children":[)");
  }
}

struct Style {
  void (*open)(Writer&, const Item&);  ///< Writes a leaf, or what comes before the children.
  std::string_view close;              ///< After the children.
  std::string_view finish;
};

Style style_of(TreeFormat format) {
  if (format == TreeFormat::Sexp) return {open_sexp, ")", "\n"};
  if (format == TreeFormat::Json) return {open_json, "]}", "\n"};
  return {open_indented, "", ""};
}

Item item_at(const Tree& tree, TreeIndex index, uint32_t depth) {
  const mir::Module& module = *tree.parse().module;
  const TreeNode& node = tree.nodes()[index];
  return {.node = node,
          .rule = node.rule.valid() ? module[node.rule].name : std::string_view(),
          .label = node.label.valid() ? module[node.label].label : std::string_view(),
          .text = tree.text(node),
          .depth = depth,
          .leaf = tree.is_leaf(index),
          .first_child = depth == 0 || node.parent + 1 == index};
}

}  // namespace

bool print(const Tree& tree, TreeFormat format, const Sink& sink) {
  const Style style = style_of(format);
  const std::span<const TreeNode> nodes = tree.nodes();
  Writer out(sink, tree.parse().forest->budget());
  uint32_t depth = 0;
  for (size_t index = 0; index < nodes.size() && out.good(); ++index) {
    const Item item = item_at(tree, TreeIndex(index), depth);
    style.open(out, item);
    if (!item.leaf) ++depth;
    for (TreeIndex up = item.node.parent; up.valid() && nodes[up].after == index + 1;
         up = nodes[up].parent) {
      out.put(style.close);
      --depth;
    }
  }
  out.put(style.finish);
  out.flush();
  return out.good();
}

}  // namespace sevm::forest
