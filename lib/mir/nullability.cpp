#include "mir/nullability.h"

#include <algorithm>
#include <set>
#include <unordered_set>

#include "mir/flow.h"

namespace sevm::mir {

/// A capture, as a rule holds it.
struct Nullability::Span {
  uint32_t rule;
  uint32_t start;
  uint32_t end;

  Span(RuleId holder, const Operand& from, const Operand& to)
      : rule(holder), start(from.value), end(to.value) {}
  auto operator<=>(const Span&) const = default;
};

Nullability::Nullability(const Module& module, Budget& budget)
    : module_(module), budget_(budget), facts_(module.rules.size()) {
  for (size_t id = 0; id < facts_.size(); ++id) index(RuleId(id));
  // Empty captures make rules nullable, and nullable rules make captures empty.
  for (bool changed = true; changed;) {
    spread();
    std::set<Span> solid;
    const auto settled = std::erase_if(back_references_, [&](Site site) {
      if (!can_be_empty(site, solid)) return false;
      facts_[site.rule].repeats_nothing[site.block] = true;
      if (at_origin(site.rule, site.block)) work_.push_back(site);
      return true;
    });
    changed = settled != 0;
  }
}

void Nullability::index(RuleId id) {
  const Rule& rule = module_[id];
  Facts& facts = facts_[id];
  facts.at_origin.resize(rule.blocks.size());
  facts.repeats_nothing.resize(rule.blocks.size());
  facts.definitions.resize(rule.values.size());
  if (!rule.values.empty()) facts.predecessors = predecessors(rule);
  for (size_t index = 0; index < rule.blocks.size(); ++index) {
    const Site site = {id, BlockId(index)};
    const Block& block = rule.blocks[index];
    for (const ValueId value : block.parameters) facts.definitions[value] = {site.block};
    for (const Instr& instr : block.statements) {
      if (instr.result.valid()) facts.definitions[instr.result] = {site.block, &instr};
    }
    if (block.control.op == Op::CtlMatchDyn) back_references_.push_back(site);
    if (tests_predicate(block.control.op)) {
      facts_[block.control.callees[0].rule].testers.push_back(site);
    }
  }
  if (!rule.blocks.empty()) reach({id, BlockId(0)});
}

void Nullability::reach(Site site) {
  if (at_origin(site.rule, site.block)) return;
  facts_[site.rule].at_origin[site.block] = true;
  work_.push_back(site);
}

void Nullability::spread() {
  while (!work_.empty()) {
    budget_.tick();
    const Site site = work_.back();
    work_.pop_back();
    const Rule& rule = module_[site.rule];
    const Block& block = rule.blocks[site.block];
    if (!block.statements.empty() && block.statements.back().op == Op::StmtReduce) {
      admit(site.rule, 1);
      for (const auto [abstract, precedence] : rule.part_of) admit(abstract, precedence + 1);
    } else if (passes_empty(site)) {
      for (const BlockId target : block.control.targets) reach({site.rule, target});
    } else if (block.control.op == Op::CtlMatchSym) {
      facts_[block.control.callees[0].rule].waiting.push_back(site);
    }
  }
}

void Nullability::admit(RuleId rule, uint32_t below) {
  Facts& facts = facts_[rule];
  if (below <= facts.nullable_below) return;
  facts.nullable_below = below;
  work_.insert(work_.end(), facts.waiting.begin(), facts.waiting.end());
  facts.waiting.clear();
}

/// Whether a block can be left without consuming input. A failed match only stops.
bool Nullability::passes_empty(Site site) const {
  switch (control(site).op) {
    case Op::CtlMatchChar:
    case Op::CtlMatchLiteral:
    case Op::CtlMatchClass:
    case Op::CtlMatchRun:
      return false;
    case Op::CtlMatchSym:
      return is_nullable(control(site).callees[0]);
    case Op::CtlMatchDyn:
      return facts_[site.rule].repeats_nothing[site.block];
    default:
      return true;
  }
}

bool Nullability::can_be_origin(RuleId rule, const Operand& position) const {
  if (!position.value.valid()) return true;
  const auto [block, instr] = facts_[rule].definitions[position.value];
  return instr == nullptr || instr->op != Op::StmtCurrPos || at_origin(rule, block);
}

/// Follows the capture of a CtlMatchDyn back to each place where it is taken. `solid` gathers
/// the spans found never to be empty, so that none of them is followed twice.
bool Nullability::can_be_empty(Site match, std::set<Span>& solid) const {
  const std::vector<Operand>& operands = control(match).operands;
  std::vector<Span> work = {{match.rule, operands[0], operands[1]}};
  std::set<Span> seen;
  while (!work.empty()) {
    budget_.tick();
    const Span span = work.back();
    work.pop_back();
    if (!solid.contains(span) && seen.insert(span).second && trace(span, work)) return true;
  }
  solid.merge(seen);
  return false;
}

/// Whether `span` is taken here and can be empty. If it is passed in, adds its `sources`.
bool Nullability::trace(const Span& span, std::vector<Span>& sources) const {
  if (span.start == ValueId::kNone || span.end == ValueId::kNone) return true;
  const RuleId id(span.rule);
  const Facts& facts = facts_[id];
  const Definition& start = facts.definitions[span.start];
  const Definition& end = facts.definitions[span.end];
  if (start.instr != nullptr && end.instr != nullptr && end.instr->op == Op::StmtCurrPos) {
    if (start.instr->op == Op::StmtOriginPos) return at_origin(id, end.block);
    return start.instr->op != Op::StmtCurrPos || has_empty_path(id, start.block, end.block);
  }
  if (start.instr != nullptr || end.instr != nullptr || start.block != end.block) return true;

  if (!start.block.valid()) {
    for (const Site tester : facts.testers) {
      const std::vector<Operand>& operands = control(tester).operands;
      const size_t first = operands.size() - module_[id].parameter_count;
      sources.emplace_back(tester.rule, operands[first + span.start], operands[first + span.end]);
    }
    return module_[id].kind != RuleKind::Predicate;
  }
  const std::vector<ValueId>& parameters = module_[id].blocks[start.block].parameters;
  for (const BlockId from : facts.predecessors[start.block]) {
    const auto argument = [&](uint32_t value) {
      const auto index = std::ranges::find(parameters, value, &ValueId::value) - parameters.begin();
      return control({id, from}).operands[static_cast<size_t>(index)];
    };
    sources.emplace_back(id, argument(span.start), argument(span.end));
  }
  return false;
}

bool Nullability::has_empty_path(RuleId rule, BlockId from, BlockId to) const {
  std::vector<BlockId> work = {from};
  for (std::unordered_set<uint32_t> seen; !work.empty();) {
    budget_.tick();
    const Site site = {rule, work.back()};
    work.pop_back();
    if (site.block == to) return true;
    if (!seen.insert(site.block).second || !passes_empty(site)) continue;
    work.insert(work.end(), control(site).targets.begin(), control(site).targets.end());
  }
  return false;
}

}  // namespace sevm::mir
