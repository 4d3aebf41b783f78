#include "mir/check.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "grammar/reporter.h"
#include "mir/flow.h"
#include "mir/nullability.h"
#include "support/digraph.h"

namespace sevm::mir {
namespace {

constexpr size_t kLongestCycleShown = 12;

void check_possessive_loops(const Module& module, const Nullability& nullability,
                            grammar::Reporter& reporter) {
  std::set<uint32_t> reported;
  for (const auto& rule : module.rules) {
    for (const Block& block : rule->blocks) {
      const Instr& loop = block.control;
      if (!loop.possessive || !nullability.is_nullable(loop.callees[0])) continue;
      if (!reported.insert(loop.callees[0].rule).second) continue;
      reporter.error(loop.place, "the operand of this possessive loop can match the empty text",
                     "make it consume at least one character, or the loop would never end");
    }
  }
}

/// The name of the rule that a helper is part of.
std::string_view declared_name(const Rule& rule) {
  return std::string_view(rule.name).substr(0, rule.name.find('.'));
}

std::pair<std::string_view, std::string_view> construct_and_fix(const Instr& test) {
  constexpr std::string_view kConsume = "consume some input before it, or break the cycle";
  if (test.op == Op::CtlLookAhead) return {"a lookahead", kConsume};
  if (test.op == Op::CtlLookSpan) return {"the right side of `-`", kConsume};
  if (test.possessive) return {"a possessive loop", "use `*` or `+`, which allow left recursion"};
  return {"an ordered choice", "use `|` for `/` and `?` for `?+`: they allow left recursion"};
}

/// Who calls or tests whom at its own origin. Its first vertices are the rules; each of the others
/// is an abstract rule with a minimum.
class OriginGraph {
 public:
  OriginGraph(const Module& module, const Nullability& nullability, Budget& budget)
      : module_(module), members_(module.rules.size()) {
    for (size_t id = 0; id < module.rules.size(); ++id) {
      rules_.emplace_back(id);
      for (const auto [abstract, precedence] : module.rules[id]->part_of) {
        members_[abstract].emplace_back(id, precedence);
      }
    }
    for (size_t id = 0; id < module.rules.size(); ++id) {
      budget.tick(static_cast<int64_t>(module.rules[id]->blocks.size()));
      add_edges(RuleId(id), nullability);
    }
  }

  /// One error for each set of rules that reach one another through a test.
  void report_cycles(grammar::Reporter& reporter) const {
    const Digraph graph(rules_.size(), edges_);
    const std::vector<uint32_t> component = graph.components();
    std::set<uint32_t> reported;
    for (const auto& [tester, test] : tests_) {
      const RuleId predicate = test->callees[0].rule;
      if (component[tester] != component[predicate] || reporter.full()) continue;
      if (!reported.insert(component[tester]).second) continue;
      const auto [construct, fix] = construct_and_fix(*test);
      reporter.error(test->place,
                     fmt::format("`{}` reaches itself through {} without consuming input: {}",
                                 declared_name(module_[tester]), construct,
                                 spell_cycle(graph, tester, predicate)),
                     std::string(fix));
    }
  }

 private:
  void add_edges(RuleId id, const Nullability& nullability) {
    const std::vector<Block>& blocks = module_[id].blocks;
    for (size_t block = 0; block < blocks.size(); ++block) {
      const Instr& control = blocks[block].control;
      const bool at_origin = control.op == Op::CtlLookSpan
                                 ? nullability.can_be_origin(id, control.operands[0])
                                 : nullability.at_origin(id, BlockId(block));
      if (!at_origin || control.callees.empty()) continue;
      const uint32_t target = vertex_of(control.callees[0]);
      edges_.emplace_back(id, target);
      if (tests_predicate(control.op)) tests_.emplace_back(id, &control);
    }
  }

  uint32_t vertex_of(const Callee& callee) {
    if (module_[callee.rule].kind != RuleKind::Abstract) return callee.rule;
    const auto [entry, fresh] =
        calls_.try_emplace({callee.rule, callee.min_precedence}, rules_.size());
    if (!fresh) return entry->second;
    rules_.push_back(callee.rule);
    for (const auto& [member, precedence] : members_[callee.rule]) {
      if (precedence >= callee.min_precedence) edges_.emplace_back(entry->second, member);
    }
    return entry->second;
  }

  std::string spell_cycle(const Digraph& graph, RuleId tester, RuleId predicate) const {
    std::vector<std::string_view> names = {declared_name(module_[tester])};
    for (const uint32_t vertex : graph.shortest_path(predicate, tester)) {
      const Rule& rule = module_[rules_[vertex]];
      if (rule.name == declared_name(rule)) names.emplace_back(rule.name);
    }
    if (names.size() == 1) names.push_back(names[0]);
    if (names.size() > kLongestCycleShown) {
      names.erase(names.begin() + kLongestCycleShown - 2, names.end() - 2);
      names[kLongestCycleShown - 2] = "...";
    }
    return fmt::format("{}", fmt::join(names, " -> "));
  }

  const Module& module_;
  Digraph::Edges edges_;
  std::vector<RuleId> rules_;                                        // By vertex.
  std::vector<std::vector<std::pair<uint32_t, uint32_t>>> members_;  // With their precedence.
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> calls_;
  std::vector<std::pair<RuleId, const Instr*>> tests_;
};

}  // namespace

bool check(const Module& module, Diagnostics& diagnostics, Budget& budget) {
  grammar::Reporter reporter(diagnostics);
  const Nullability nullability(module, budget);
  check_possessive_loops(module, nullability, reporter);
  OriginGraph(module, nullability, budget).report_cycles(reporter);
  return !reporter.failed();
}

}  // namespace sevm::mir
