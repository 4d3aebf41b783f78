#include "forest/tree.h"

#include <algorithm>
#include <bit>

namespace sevm::forest {

Tree::Tree(Budget& budget)
    : picker_(budget), nodes_(budget), ambiguities_(budget), frames_(budget), pending_(budget) {}

void Tree::build(const Parse& parse) {
  parse_ = &parse;
  picker_.reset(parse);
  nodes_.clear();
  ambiguities_.clear();
  frames_.clear();
  pending_.clear();
  skipped_from_ = UINT32_MAX;

  // The first frame stands above the root, with a span that no node has.
  const Child top{.start = UINT32_MAX, .kids = parse.forest->root()};
  frames_.push_back({.node = top});
  push_children(top, false);
  while (!frames_.empty()) {
    nodes_.budget().tick();
    if (pending_.size() == frames_.back().pending_before) {
      leave(frames_.back().node.end);
    } else {
      visit(pending_.pop_back());
    }
  }
}

void Tree::visit(const Child& child) {
  const mir::RuleId rule = parse_->forest->symbols().rule(child.symbol);
  const mir::RuleKind kind = (*parse_->module)[rule].kind;
  const Frame& around = frames_.back();
  if (kind == mir::RuleKind::LabelOpen) {
    open_label(rule, child.start);
  } else if (kind == mir::RuleKind::LabelClose) {
    leave(child.end);
  } else if (!same_span(child, around.node)) {
    enter(child, {static_cast<uint32_t>(frames_.size()), 1, child.symbol});
  } else if (child.symbol == around.chain.checkpoint && !around.chain.founded) {
    break_cycle(child);
  } else {
    Chain chain = around.chain;
    if (std::has_single_bit(++chain.length)) chain.checkpoint = child.symbol;
    enter(child, chain);
  }
}

void Tree::enter(const Child& node, const Chain& chain) {
  const mir::RuleId id = parse_->forest->symbols().rule(node.symbol);
  const mir::Rule& rule = (*parse_->module)[id];
  const Frame& around = frames_.back();
  Frame frame{.node = node,
              .chain = chain,
              .parent = around.parent,
              .label = around.label,
              .label_start = node.start,
              .pending_before = static_cast<uint32_t>(pending_.size()),
              .nodes_before = static_cast<uint32_t>(nodes_.size()),
              .ambiguities_before = static_cast<uint32_t>(ambiguities_.size())};
  if (rule.kind == mir::RuleKind::Label) {
    frame.role = Role::Label;
    frame.label = id;
  } else if (!rule.name.starts_with('_') || nodes_.empty()) {
    frame.role = Role::Shown;
    frame.parent = show(id, around, node.start, node.end);
    frame.label = {};
  }
  if (node.kids == kEmpty && frame.role != Role::Label) return;
  frames_.push_back(frame);
  push_children(node, chain.founded);
}

void Tree::open_label(mir::RuleId label, Position start) {
  Frame frame = frames_.back();
  frame.role = Role::Label;
  frame.label = label;
  frame.label_start = start;
  frame.nodes_before = static_cast<uint32_t>(nodes_.size());
  frames_.push_back(frame);
}

void Tree::leave(Position end) {
  const Frame frame = frames_.pop_back();
  if (frame.role == Role::Shown) {
    nodes_[frame.parent].after = TreeIndex(nodes_.size());
  } else if (frame.role == Role::Label && nodes_.size() == frame.nodes_before &&
             frame.label_start < end && skip_layout(frame.label_start) < end) {
    show({}, frame, frame.label_start, end);
  }
}

/// Goes back to the outermost node of this span. Only empty nodes were finished since.
void Tree::break_cycle(const Child& repeated) {
  Frame first = frames_[frames_.back().chain.first_frame];
  frames_.set_size(first.chain.first_frame);
  pending_.set_size(first.pending_before);
  nodes_.set_size(first.nodes_before);
  ambiguities_.set_size(first.ambiguities_before);
  ambiguities_.push_back({repeated, 1, true});
  first.chain.founded = true;
  enter(first.node, first.chain);
}

void Tree::push_children(const Child& node, bool founded) {
  if (founded) {
    picker_.push_first(node.kids, pending_);
  } else if (const uint32_t choices = picker_.push_preferred(node.kids, pending_); choices != 0) {
    ambiguities_.push_back({node, choices, false});
  }
}

TreeIndex Tree::show(mir::RuleId rule, const Frame& around, Position start, Position end) {
  if (start < end) start = std::min(skip_layout(start), end);
  if (around.parent.valid()) start = std::max(start, nodes_[around.parent].start);
  const TreeIndex index(nodes_.size());
  nodes_.push_back(
      {rule, around.label, start, std::max(start, end), around.parent, TreeIndex(index + 1)});
  return index;
}

/// Nodes are shown in order of their starts, so one memo skips each stretch of layout once.
Position Tree::skip_layout(Position position) {
  if (position != skipped_from_) {
    skipped_to_ = parse_->skip_layout(position);
    skipped_from_ = position;
  }
  return skipped_to_;
}

}  // namespace sevm::forest
