#include "backends/sgtdbf/engine.h"

#include <fmt/core.h>

#include <algorithm>

#include "backends/sgtdbf/listing.h"

namespace sevm::sgtdbf {
namespace {

using forest::kEmpty;
using forest::kNone;
using forest::Ref;
using runtime::FrameId;
using runtime::Frames;

constexpr auto kLater = [](const Matched& a, const Matched& b) { return a.end > b.end; };

}  // namespace

Engine::Engine(runtime::Session& session)
    : session_(session),
      forest_(session.forest),
      view_(session),
      items_(session),
      matcher_(session, items_),
      graph_(session.budget),
      store_(session.budget),
      to_expand_(session.budget),
      to_filter_(session.budget),
      to_follow_(session.budget),
      to_propagate_(session.budget),
      nullables_(session.budget),
      compact_(session.options.has(opt::Feature::CompactForest)) {}

bool Engine::run() {
  tracing_ = static_cast<bool>(session_.trace);
  source_ = {};
  view_.start();
  graph_.clear();
  enter_level(0);
  move(matcher_.expect(items_.at({runtime::kBaseVersion}, session_.program().goal())),
       {Frames::bare(runtime::kBaseVersion), graph_.add_edge_set(), kEmpty});
  for (;;) {
    do {
      reduce_all();
      expand_all();
    } while (has_matched() || !to_follow_.empty() || !to_propagate_.empty());
    if (store_.empty()) return forest_.root() != kNone;
    if (graph_.is_crowded()) graph_.collect(store_);
    enter_level(store_[0].end);
  }
}

std::string Engine::lowered(mir::RuleId rule) {
  return list_items(session_.program(), items_, rule);
}

void Engine::count(runtime::Counters& counters) const {
  counters["graph_nodes"] += counts_.graph_nodes;
  counters["edges"] += counts_.edges;
  counters["edge_sets"] += counts_.edge_sets;
  counters["edge_set_visits"] += counts_.edge_set_visits;
  counters["edge_visits"] += counts_.edge_visits;
}

void Engine::enter_level(Position level) {
  level_ = level;
  const Position start = session_.scanner.skip_layout(level);
  session_.failures.reach(level, start);
  matcher_.enter_level(start, view_.looking(level));
  graph_.enter_level(level);
  nullables_.clear();
  unlinked_ = kNone;
}

// Expansion (section 2.3.2).

void Engine::expand_all() {
  do {
    while (!to_expand_.empty()) expand(to_expand_.pop_back());
    while (!to_filter_.empty()) filter(to_filter_.pop_back());
  } while (!to_expand_.empty());
}

/// Calls of one sort share an edge set whatever their precedence. Only the alternatives that may
/// nest in one of them are expanded, and each edge is checked when it is followed (6.2).
inline void Engine::expand(NodeId id) {
  const ItemId item_id = graph_[id].item;
  const Item& item = items_[item_id];
  const FrameId frame =
      item.valued ? session_.evaluator.callee_frame(session_.program()[item.slot], graph_[id].frame)
                  : Frames::bare(item.scope.version);
  const auto [set_id, fresh] = graph_.share_edge_set(item.rule, frame);
  trace(fresh ? "expand {}" : "expand {}: shared", item_id);
  counts_.edge_sets += fresh ? 1 : 0;
  ++counts_.edges;
  graph_.add_edge(set_id, id);

  const uint32_t least = item.precedence;
  const uint32_t expanded = graph_[set_id].expanded;
  if (least < expanded) {
    graph_[set_id].expanded = least;
    const NextId alternatives =
        fresh ? item.alternatives
              : items_.alternatives(item.scope.version, session_.program()[item.slot].match(),
                                    expanded);
    source_ = {};
    move(matcher_.expect(alternatives), {frame, set_id, kEmpty});
  }
  for (NullablesId at = graph_[set_id].nullables; at.valid(); at = nullables_[at].next) {
    ++counts_.edge_visits;
    if (nullables_[at].precedence >= least) reduce(id, nullables_[at].result);
  }
}

/// A filter may depend on where its production started, so it takes one prefix at a time.
void Engine::filter(Single single) {
  const Node node = graph_[single.node];
  const Prefix prefix = graph_[single.prefix];
  runtime::Cursor at = {items_[node.item].slot, node.frame, graph_[prefix.edge_set].level, level_};
  const auto [alive, leaf] = view_.run_dynamic(at);
  trace(alive ? "filter {} passes" : "filter {} fails", node.item);
  if (!alive) return;
  if (at.position != level_) {
    ++counts_.graph_nodes;
    return add_matched(graph_.add_node(node.item, at.frame, prefix.edge_set, prefix.children),
                       at.position, leaf);
  }
  const Ref children = leaf.valid() && session_.building
                           ? forest_.add_node(leaf, prefix.children, level_, level_, kEmpty)
                           : prefix.children;
  const Scope scope = {session_.frames.version(at.frame), items_[node.item].scope.sort};
  source_ = node.item;
  move(matcher_.expect(items_.at(scope, at.slot)), {at.frame, prefix.edge_set, children});
}

inline void Engine::add_matched(NodeId node, Position end, forest::SymbolId leaf) {
  const bool yields = leaf.valid() && session_.building;
  store_.push_back(
      {end, node, yields ? forest_.add_node(leaf, kEmpty, level_, end, kEmpty) : kNone});
  if (store_.size() > 1) std::push_heap(store_.begin(), store_.end(), kLater);
}

void Engine::report(ItemId item, Stack stack) {
  trace("{} does not match", item);
  if (!session_.failures.reporting(level_)) return;
  for (const uint32_t slot : items_.slots(item)) {
    view_.match({opt::SlotId(slot), stack.frame, graph_[stack.edge_set].level, level_});
  }
}

// Reduction and moving (sections 2.3.3 and 3.2.3).

void Engine::reduce_all() {
  while (has_matched()) {
    std::pop_heap(store_.begin(), store_.end(), kLater);
    const Matched matched = store_.pop_back();
    unlinked_ = matched.result;
    reduce(matched.node, matched.result);
  }
  while (!to_propagate_.empty()) propagate(to_propagate_.pop_back());
  while (!to_follow_.empty()) follow_edges(to_follow_.pop_back());
}

inline void Engine::follow_edges(Derived derived) {
  EdgeSet& edge_set = graph_[derived.edge_set];
  if (edge_set.level == level_)
    add_nullable(edge_set.nullables, derived.result, derived.precedence);
  unlinked_ = derived.result;
  for (NodeId edge = edge_set.edges; edge.valid(); edge = graph_[edge].next_edge) {
    session_.budget.tick();
    ++counts_.edge_visits;
    if (items_[graph_[edge].item].precedence > derived.precedence) continue;
    trace("follow edge to {}", graph_[edge].item);
    reduce(edge, derived.result);
  }
}

/// The item of a node has matched up to this level, and yields `result` unless that is kNone.
inline void Engine::reduce(NodeId id, Ref result) {
  const Node node = graph_[id];
  const Expectations next = matcher_.expect(items_[node.item].next);
  if (next.items.empty()) return;
  const bool is_empty = graph_.is_at_this_level(id);
  if (is_empty) [[unlikely]] {
    for (PrefixId at = node.prefixes; at.valid() && !node.nullables.valid(); at = graph_[at].next) {
      seal(at);
    }
    add_nullable(graph_[id].nullables, result, 0);
  }
  source_ = node.item;
  for (PrefixId at = node.prefixes; at.valid(); at = graph_[at].next) {
    move(next, {node.frame, graph_[at].edge_set, append(graph_[at].children, result)});
  }
}

void Engine::propagate(Single single) {
  const Node node = graph_[single.node];
  const Prefix prefix = graph_[single.prefix];
  trace("propagate edges over {}", node.item);
  source_ = node.item;
  move(matcher_.expect(items_[node.item].next),
       {node.frame, prefix.edge_set, append(prefix.children, single.result)});
}

/// This only queues work, so no item is lowered and `next` stays valid.
inline void Engine::move(const Expectations& next, Stack stack) {
  session_.budget.tick(1 + static_cast<int64_t>(next.items.size()));
  for (const Expected expected : next.items) {
    const Item& item = items_[expected.item];
    if (item.kind == Item::Kind::Reduce) {
      trace("{}", expected.item);
      derive(item, stack);
    } else if (item.kind == Item::Kind::Accept) [[unlikely]] {
      trace("{}: the parse is complete", expected.item);
      const Ref root = forest_.root();
      forest_.set_root(root == kNone ? stack.children : unite(root, stack.children));
    } else if (expected.group == Expected::kMismatch) [[unlikely]] {
      report(expected.item, stack);
    } else {
      move_to(expected, next.token, stack);
    }
  }
}

inline void Engine::move_to(Expected expected, const runtime::Token& token, Stack stack) {
  trace(source_.valid() ? "move from {1} to {0}" : "expect {0}", expected.item, source_);
  const auto [id, fresh] =
      graph_.share_node(expected.item, stack.frame, stack.edge_set, stack.children);
  if (!fresh) return merge(id, stack);
  ++counts_.graph_nodes;
  const Item& item = items_[expected.item];
  if (item.kind == Item::Kind::Sort) {
    to_expand_.push_back(id);
  } else if (item.kind == Item::Kind::Terminal) {
    trace("{} matches", expected.item);
    add_matched(id, session_.scanner.end_of_group(token, expected.group), item.symbol);
  } else {
    seal(graph_[id].prefixes);
    to_filter_.push_back({id, graph_[id].prefixes});
  }
}

/// Two stacks meet at a node, which may have gone on already.
void Engine::merge(NodeId id, Stack stack) {
  const auto [prefix, fresh] = graph_.share_prefix(id, stack.edge_set, stack.children);
  const Node node = graph_[id];
  const bool filters = items_[node.item].kind == Item::Kind::Filter;
  Ref& children = graph_[prefix].children;
  if (!filters && !node.nullables.valid()) {
    children = unite(children, stack.children);
  } else if (!fresh) {
    if (children != stack.children) forest_.pack_link(children, stack.children, kNone);
  } else {
    seal(prefix);
    if (filters) to_filter_.push_back({id, prefix});
    for (NullablesId at = node.nullables; at.valid(); at = nullables_[at].next) {
      to_propagate_.push_back({id, prefix, nullables_[at].result});
    }
  }
}

/// Visits an edge set. Its edges are followed only for the first derivation (5.2.3).
inline void Engine::derive(const Item& item, Stack stack) {
  ++counts_.edge_set_visits;
  const Ref children = item.token ? kEmpty : stack.children;
  const auto [stored, fresh] = graph_.mark(stack.edge_set, item.rule);
  if (!fresh) {
    if (session_.building) forest_.pack_node(Ref{stored}, children);
    return;
  }
  Ref result = kNone;
  if (session_.building) {
    result = forest_.add_node(item.valued ? session_.symbol(item.rule, stack.frame) : item.symbol,
                              kEmpty, graph_[stack.edge_set].level, level_, children);
  }
  stored = static_cast<uint32_t>(result);
  to_follow_.push_back({stack.edge_set, item.precedence, result});
}

// The forest. Where none is built, all children are kEmpty and all results kNone.

/// A result is itself the link of the first list that it joins.
inline Ref Engine::append(Ref children, Ref result) {
  if (result == kNone) return children;
  if (result == std::exchange(unlinked_, kNone) && compact_) {
    forest_.at<forest::Node>(result).prev = children;
  }
  return forest_.node(result).prev == children ? result : forest_.add_link(children, result);
}

Ref Engine::unite(Ref children, Ref more) {
  return children == more ? children : forest_.add_link(children, kNone, more);
}

/// Puts the children of a prefix behind a link of their own, which can take more later.
void Engine::seal(PrefixId prefix) {
  if (session_.building) graph_[prefix].children = forest_.add_link(graph_[prefix].children, kNone);
}

void Engine::add_nullable(NullablesId& list, Ref result, uint32_t precedence) {
  nullables_.push_back({result, precedence, list});
  list = NullablesId(nullables_.size() - 1);
}

void Engine::tell(const char* step, ItemId item, ItemId other) {
  const auto shown = [&](ItemId id) {
    return id.valid() ? describe(session_.program(), items_[id]) : std::string();
  };
  session_.trace(level_, fmt::format(fmt::runtime(step), shown(item), shown(other)));
}

}  // namespace sevm::sgtdbf
