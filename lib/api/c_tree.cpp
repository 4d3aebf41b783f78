// sevm.h: the picked tree. A node is an index into forest::Tree.
#include "api/handles.h"
#include "forest/ambiguity.h"

using namespace sevm;
using namespace sevm::api;

namespace {

sevm_tree& pick(sevm_parser& handle, const forest::Parse& parse) {
  sevm_tree& tree = handle.tree;
  if (!tree.nodes.empty()) return tree;
  if (!tree.picked) tree.picked.emplace(handle.parser.budget());
  tree.picked->build(parse);
  tree.nodes = tree.picked->nodes();
  return tree;
}

const forest::TreeNode* find(const sevm_tree* tree, sevm_node node) {
  return node < sevm_tree_size(tree) ? &tree->nodes[node] : nullptr;
}

const mir::Module& module_of(const sevm_tree* tree) { return *tree->picked->parse().module; }

sevm_node first_child(const sevm_tree* tree, sevm_node node) {
  const forest::TreeNode* found = find(tree, node);
  return found != nullptr && found->after != node + 1 ? node + 1 : SEVM_NONE;
}

}  // namespace

sevm_status sevm_parser_tree(sevm_parser* parser, const sevm_tree** tree) {
  return read_into(parser, tree, [&](const forest::Parse& parse) { return &pick(*parser, parse); });
}

sevm_status sevm_parser_ambiguities(sevm_parser* parser, const sevm_diagnostics** list) {
  return read_into(parser, list, [&](const forest::Parse& parse) {
    forest::Tree& tree = *pick(*parser, parse).picked;
    if (parser->ambiguities.views.empty()) {
      parser->ambiguities.assign(forest::report_ambiguities(tree, parser->name, Severity::Warning));
    }
    return &parser->ambiguities;
  });
}

uint32_t sevm_tree_size(const sevm_tree* tree) {
  return tree != nullptr ? static_cast<uint32_t>(tree->nodes.size()) : 0;
}

int sevm_tree_is_ambiguous(const sevm_tree* tree) {
  return sevm_tree_size(tree) != 0 && !tree->picked->ambiguities().empty() ? 1 : 0;
}

const char* sevm_node_rule(const sevm_tree* tree, sevm_node node) {
  const forest::TreeNode* found = find(tree, node);
  if (found == nullptr) return nullptr;
  return found->rule.valid() ? module_of(tree)[found->rule].name.c_str() : "";
}

const char* sevm_node_label(const sevm_tree* tree, sevm_node node) {
  const forest::TreeNode* found = find(tree, node);
  if (found == nullptr) return nullptr;
  return found->label.valid() ? module_of(tree)[found->label].label.c_str() : "";
}

uint32_t sevm_node_start(const sevm_tree* tree, sevm_node node) {
  const forest::TreeNode* found = find(tree, node);
  return found != nullptr ? found->start : SEVM_NONE;
}

uint32_t sevm_node_end(const sevm_tree* tree, sevm_node node) {
  const forest::TreeNode* found = find(tree, node);
  return found != nullptr ? found->end : SEVM_NONE;
}

const char* sevm_node_text(const sevm_tree* tree, sevm_node node, size_t* length) {
  const forest::TreeNode* found = find(tree, node);
  const std::string_view text = found != nullptr ? tree->picked->text(*found) : std::string_view();
  give(length, text.size());
  return text.data();
}

sevm_node sevm_node_parent(const sevm_tree* tree, sevm_node node) {
  static_assert(forest::TreeIndex::kNone == SEVM_NONE);
  const forest::TreeNode* found = find(tree, node);
  return found != nullptr ? found->parent.value : SEVM_NONE;
}

sevm_node sevm_node_next_sibling(const sevm_tree* tree, sevm_node node) {
  const forest::TreeNode* parent = find(tree, sevm_node_parent(tree, node));
  if (parent == nullptr) return SEVM_NONE;
  const sevm_node next = tree->nodes[node].after;
  return next != parent->after ? next : SEVM_NONE;
}

uint32_t sevm_node_child_count(const sevm_tree* tree, sevm_node node) {
  uint32_t count = 0;
  for (sevm_node child = first_child(tree, node); child != SEVM_NONE; ++count) {
    child = sevm_node_next_sibling(tree, child);
  }
  return count;
}

sevm_node sevm_node_child(const sevm_tree* tree, sevm_node node, uint32_t index) {
  sevm_node child = first_child(tree, node);
  for (; index != 0 && child != SEVM_NONE; --index) child = sevm_node_next_sibling(tree, child);
  return child;
}

sevm_node sevm_node_child_by_label(const sevm_tree* tree, sevm_node node, const char* label) {
  sevm_node child = or_empty(label).empty() ? SEVM_NONE : first_child(tree, node);
  while (child != SEVM_NONE && std::strcmp(sevm_node_label(tree, child), label) != 0) {
    child = sevm_node_next_sibling(tree, child);
  }
  return child;
}
