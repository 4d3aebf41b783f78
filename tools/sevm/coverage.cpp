#include "sevm/coverage.h"

namespace sevm::cli {
namespace {

using mir::RuleId;
using mir::RuleKind;
using Graph = std::vector<std::vector<RuleId>>;

/// From each rule to those that it uses or, with `nodes_only`, to those that give it a child.
Graph uses_in(const mir::Module& module, bool nodes_only) {
  Graph graph(module.rules.size());
  for (size_t id = 0; id < graph.size(); ++id) {
    const mir::Rule& rule = *module.rules[id];
    for (const mir::Membership& member : rule.part_of) graph[member.abstract].emplace_back(id);
    if (nodes_only && (rule.lexical || rule.kind == RuleKind::Predicate)) continue;
    for (const mir::Block& block : rule.blocks) {
      for (const mir::Callee& callee : block.control.callees) graph[id].push_back(callee.rule);
    }
  }
  return graph;
}

std::vector<bool> reachable(const Graph& graph, std::vector<RuleId> work) {
  std::vector<bool> reached(graph.size());
  while (!work.empty()) {
    const RuleId rule = work.back();
    work.pop_back();
    if (!rule.valid() || reached[rule]) continue;
    reached[rule] = true;
    work.insert(work.end(), graph[rule].begin(), graph[rule].end());
  }
  return reached;
}

}  // namespace

Coverage::Coverage(const mir::Module& module) : covered_(module.rules.size()) {
  std::vector<RuleId> roots = {module.start, module.layout};
  for (size_t id = 0; id < module.rules.size(); ++id) {
    if (module.rules[id]->competes) roots.emplace_back(id);
  }
  const std::vector<bool> used = reachable(uses_in(module, false), roots);
  const std::vector<bool> leaves_node = reachable(uses_in(module, true), {module.start});
  for (size_t id = 0; id < module.rules.size(); ++id) {
    const RuleKind kind = module.rules[id]->kind;
    const bool concrete = kind == RuleKind::Rule || kind == RuleKind::Token;
    if (concrete && (leaves_node[id] || !used[id])) measured_.emplace_back(id);
  }
}

void Coverage::add(const forest::Forest& forest) {
  Buffer<uint8_t> seen(forest.budget());
  seen.resize(forest.size());
  Buffer<forest::Ref> lists(forest.budget());
  const auto reach = [&](forest::Ref list) {
    if (list == forest::kNone || list == forest::kEmpty) return;
    if (std::exchange(seen[static_cast<uint32_t>(list)], 1) == 0) lists.push_back(list);
  };
  const auto cover = [&](const forest::Node& node) {
    const RuleId rule = forest.symbols().rule(node.symbol());
    if (rule < covered_.size()) covered_[rule] = true;  // The input may declare more rules.
    reach(node.kids);
  };
  reach(forest.root());
  while (!lists.empty()) {
    forest.budget().tick();
    const forest::Ref list = lists.pop_back();
    if (forest.is_link(list)) {
      const forest::Link& link = forest.link(list);
      reach(link.alt());
      reach(link.prev);
      if (link.child != forest::kNone) cover(forest.node(link.child));
    } else {
      reach(forest.node(list).prev);
      cover(forest.node(list));
    }
  }
}

}  // namespace sevm::cli
