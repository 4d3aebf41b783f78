#include "backends/elr/prefixes.h"

#include <algorithm>
#include <array>
#include <tuple>

#include "support/digraph.h"
#include "support/interner.h"
#include "support/sorted.h"

namespace sevm::elr {
namespace {

using opt::Program;
using opt::SlotId;
using runtime::Tabular;

void refuse_text_extensions(const Program& program) {
  for (SlotId id(0); id < program.slot_count(); ++id.value) {
    if (!program[id].is(mir::Op::StmtWithText)) continue;
    throw runtime::CannotRun(error_at(program[id].instr->place,
                                      "the elr engine cannot run `with(=...)`, which adds rules",
                                      "use another engine, such as the default"));
  }
}

/// Dots can merge only if their labels are equal.
std::array<uint32_t, 4> label(const Program& program, const Dots::Dot& dot, Tabular variant) {
  const auto action = static_cast<uint32_t>(dot.action);
  if (!dot.slot.valid()) return {action, dot.slot, 0, 0};
  const opt::Slot& slot = program[dot.slot];
  const bool alone = variant == Tabular::Lc || dot.action == Action::Run ||
                     (dot.action == Action::Call && slot.has_arguments());
  if (alone) return {action, dot.slot, 0, 0};
  const uint32_t symbol = dot.action == Action::Join ? 0 : slot.operand << 1 | (slot.leaf ? 1 : 0);
  return {action, Program::kStop, symbol, variant == Tabular::Plr ? slot.rule.value : 0};
}

Digraph predecessors(const Dots& dots) {
  Digraph::Edges edges;
  for (const Dots::Step& step : dots.steps()) {
    if (step.action == Action::Join) edges.emplace_back(step.to, step.from);
  }
  return {dots.size(), edges};
}

/// The prefix of each dot. All dots start as one prefix, which is split until those that are left
/// together have one label and come from the same prefixes. A split reaches a dot's descendants in
/// the same round, so a further round is needed only where paths meet.
std::vector<uint32_t> partition(const Program& program, const Dots& dots, Tabular variant,
                                Budget& budget) {
  const Digraph sources = predecessors(dots);
  std::vector<uint32_t> prefix_of(dots.size());
  std::vector<uint32_t> key;
  Interner<uint32_t> keys(budget);
  for (uint32_t count = 0; count == 0 || count != keys.size();) {
    count = keys.size();
    keys.clear();
    const std::vector<uint32_t> old = prefix_of;
    for (uint32_t dot = 0; dot < dots.size(); ++dot) {
      key.clear();
      for (const uint32_t source : sources.successors(dot)) key.push_back(old[source]);
      budget.tick(std::ssize(key) + 1);
      sort_unique(key);
      for (const uint32_t word : label(program, dots[dot], variant)) key.push_back(word);
      key.push_back(old[dot]);
      key.push_back(prefix_of[dots[dot].parent]);
      prefix_of[dot] = keys.intern(key);
    }
  }
  return prefix_of;
}

}  // namespace

Prefixes::Prefixes(const Program& program, Tabular variant, Budget& budget)
    : program_(program), prefixes_(budget), moves_(budget), slots_(budget), landings_(budget) {
  refuse_text_extensions(program);
  const Dots dots(program, budget);
  const std::vector<uint32_t> prefix_of = partition(program, dots, variant, budget);
  landings_.resize(program.slot_count());
  for (uint32_t index = 0; index < dots.size(); ++index) {
    const Dots::Dot& dot = dots[index];
    if (prefix_of[index] < prefixes_.size()) continue;
    prefixes_.push_back({dot, PrefixId(prefix_of[dot.parent])});
    if (index != Dots::kFirst && dot.action == Action::Run) {
      landings_[dot.slot] = PrefixId(prefix_of[index]);
    }
  }
  add_moves(dots, prefix_of);
}

void Prefixes::add_moves(const Dots& dots, const std::vector<uint32_t>& prefix_of) {
  // For each step, its move and its slot. A move is a prefix, an action and an operand.
  std::vector<std::pair<std::tuple<uint32_t, Action, uint32_t>, uint32_t>> rows;
  for (const Dots::Step& step : dots.steps()) {
    uint32_t operand = prefix_of[step.to];
    if (step.action == Action::Reduce) operand = rule_of(step.slot);
    if (step.action == Action::Run) operand = step.slot;
    rows.push_back({{prefix_of[step.from], step.action, operand}, step.slot});
  }
  sort_unique(rows);
  for (size_t index = 0; index < rows.size(); ++index) {
    const auto [from, action, operand] = rows[index].first;
    const SlotId slot(rows[index].second);
    if (index == 0 || rows[index].first != rows[index - 1].first) {
      Prefix& prefix = prefixes_[from];
      if (prefix.end_move == 0) prefix.first_move = static_cast<uint32_t>(moves_.size());
      moves_.push_back({action, slot, action <= Action::Join ? PrefixId(operand) : PrefixId(),
                        static_cast<uint32_t>(slots_.size())});
      prefix.end_move = static_cast<uint32_t>(moves_.size());
    }
    slots_.push_back(slot);
    ++moves_.back().slot_count;
  }
}

}  // namespace sevm::elr
