// The picked tree, as it is shown: one flat array of nodes in preorder.
//
// Hidden rules and labels are resolved, and spans leave out leading layout. Picking follows the
// preferred children from the root. Where those lead round a cycle, which keeps to one span, the
// nodes of that span take their first derivations instead.
#pragma once

#include <span>

#include "forest/parse.h"
#include "forest/picker.h"

namespace sevm::forest {

using TreeIndex = Id<struct TreeIndexTag>;  ///< The root is 0.

struct TreeNode {
  mir::RuleId rule;   ///< Not valid for a label's leaf.
  mir::RuleId label;  ///< The rule whose `label` it has, if valid.
  Position start;
  Position end;
  TreeIndex parent;  ///< Not valid for the root.
  /// The index after its subtree. Its first child follows it, and each next one is `after` that.
  TreeIndex after;
};

/// A node of the picked tree, shown or not, that could have had other children.
struct Ambiguity {
  Child node;        ///< Its symbol is not valid if the choice is between roots.
  uint32_t choices;  ///< How many independent ones there are among its children.
  bool cyclic;       ///< The node can contain itself.
};

class Tree {
 public:
  /// A tree keeps its memory from one build to the next.
  explicit Tree(Budget& budget);

  /// `parse` must last as long as the tree is read. May throw LimitReached.
  void build(const Parse& parse);

  const Parse& parse() const { return *parse_; }
  std::span<const TreeNode> nodes() const { return nodes_; }
  bool is_leaf(TreeIndex index) const { return nodes_[index].after == index + 1; }
  std::string_view text(const TreeNode& node) const {
    return parse_->input.substr(node.start, node.end - node.start);
  }

  /// In preorder. Empty exactly when the forest has one tree.
  std::span<const Ambiguity> ambiguities() const { return ambiguities_; }
  /// Reads the kids of the nodes in ambiguities().
  Canonical& canonical() { return picker_.canonical(); }

 private:
  enum class Role : uint8_t { Shown, Hidden, Label };

  /// The ancestors of a node that have its span, for Brent's cycle detection.
  struct Chain {
    uint32_t first_frame = 0;
    uint32_t length = 0;
    SymbolId checkpoint;
    bool founded = false;  ///< Its nodes take their first derivations.
  };

  /// A node being visited. A label between markers has a frame too, with the node that holds it.
  struct Frame {
    Child node;
    Chain chain;
    TreeIndex parent;   ///< Of the nodes shown inside it.
    mir::RuleId label;  ///< For the nodes shown inside it.
    Position label_start = 0;
    uint32_t pending_before = 0;
    uint32_t nodes_before = 0;
    uint32_t ambiguities_before = 0;
    Role role = Role::Hidden;
  };

  void visit(const Child& child);
  void enter(const Child& node, const Chain& chain);
  void open_label(mir::RuleId label, Position start);
  void leave(Position end);
  void break_cycle(const Child& repeated);
  void push_children(const Child& node, bool founded);
  TreeIndex show(mir::RuleId rule, const Frame& around, Position start, Position end);
  Position skip_layout(Position position);

  const Parse* parse_ = nullptr;
  Picker picker_;
  Buffer<TreeNode> nodes_;
  Buffer<Ambiguity> ambiguities_;
  Buffer<Frame> frames_;
  Buffer<Child> pending_;
  Position skipped_from_ = 0;
  Position skipped_to_ = 0;
};

}  // namespace sevm::forest
