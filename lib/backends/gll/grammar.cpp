#include "backends/gll/grammar.h"

#include "opt/loops.h"

namespace sevm::gll {
namespace {

/// Whether `start`, the first slot of an alternate of `match`, calls only what `match` does. Its
/// pops are then among those of the stack node that it would run on.
bool is_loop(const opt::Program& program, const opt::Slot& start, opt::MatchId match) {
  if (start.kind != opt::SlotKind::Call || !opt::can_inline(program, start)) return false;
  const mir::Callee& inner = program[start.match()];
  return inner.rule == program[match].rule && inner.min_precedence >= program[match].min_precedence;
}

}  // namespace

Grammar::Grammar(runtime::Session& session)
    : session_(session),
      slots_(session.budget),
      nonterminals_(session.budget),
      choices_(session.budget),
      arms_(session.budget),
      slot_ids_(session.budget),
      nonterminal_ids_(session.budget) {
  slots_.push_back({.source = opt::Program::kStop, .version = runtime::kBaseVersion});
}

SlotId Grammar::lower(opt::SlotId source, VersionId version) {
  const SlotId id = name(source, version);
  for (; filled_ < slots_.size(); ++filled_) {
    const Slot slot = filled(slots_[filled_]);
    slots_[filled_] = slot;
  }
  return id;
}

SlotId Grammar::name(opt::SlotId source, VersionId version) {
  session_.budget.tick();
  if (source == opt::Program::kStop) return kFail;
  const auto [id, fresh] = slot_ids_.insert({source, version}, SlotId(slots_.size()));
  if (fresh) slots_.push_back({.source = source, .version = version});
  return SlotId(id);
}

Slot Grammar::filled(Slot slot) {
  const opt::Program& program = session_.program();
  const opt::Slot& source = program[slot.source];
  const auto symbol = [&](mir::RuleId rule) {
    return session_.symbol(rule, runtime::Frames::bare(slot.version));
  };
  slot.rule = source.rule;
  slot.next = name(source.next, slot.version);
  slot.other = name(source.other, slot.version);
  switch (source.kind) {
    case opt::SlotKind::Terminal:
      slot.kind = SlotKind::Terminal;
      if (source.leaf) slot.symbol = symbol(program[source.terminal()].token);
      break;
    case opt::SlotKind::Call:
      slot.kind = SlotKind::Call;
      slot.operand = nonterminal(source.match(), slot.version);
      slot.shared = source.join;
      break;
    case opt::SlotKind::Fork:
      slot.kind = SlotKind::Alternation;
      slot.operand = alternation(source, slot.version);
      slot.shared = source.join;
      break;
    case opt::SlotKind::Reduce:
      slot.kind = SlotKind::End;
      if (program.module()[source.rule].parameter_count == 0) slot.symbol = symbol(source.rule);
      break;
    case opt::SlotKind::Accept:
      slot.kind = SlotKind::Accept;
      break;
    default:
      slot.kind = source.is_dynamic() ? SlotKind::Dynamic : SlotKind::Fail;
  }
  return slot;
}

NonterminalId Grammar::nonterminal(opt::MatchId match, VersionId version) {
  const NonterminalId id(nonterminals_.size());
  const auto [known, fresh] = nonterminal_ids_.insert({match, version}, id);
  if (!fresh) return NonterminalId(known);

  const opt::Program& program = session_.program();
  std::vector<opt::SlotId> starts;
  session_.versions[version].for_each_member(
      program, match, [&](mir::RuleId rule) { flatten(program.entry(rule), starts); });
  std::vector<Arm> alternates;
  std::vector<Arm> loops;
  for (const opt::SlotId start : starts) {
    if (const opt::Slot& slot = program[start]; is_loop(program, slot, match)) {
      loops.push_back({name(slot.next, version), slot.match()});
    } else {
      alternates.push_back({name(start, version)});
    }
  }
  nonterminals_.push_back(
      {match, version, add_choice(alternates, version), add_choice(loops, version)});
  return id;
}

ChoiceId Grammar::alternation(const opt::Slot& fork, VersionId version) {
  std::vector<opt::SlotId> starts;
  for (const opt::SlotId target : session_.program().targets(fork)) flatten(target, starts);
  std::vector<Arm> arms;
  arms.reserve(starts.size());
  for (const opt::SlotId start : starts) arms.push_back({name(start, version)});
  return add_choice(arms, version);
}

/// Adds the slots that forks lead to from `source`. A fork where paths meet is kept, so the walk is
/// over a tree and no arm is copied.
void Grammar::flatten(opt::SlotId source, std::vector<opt::SlotId>& starts) const {
  const opt::Program& program = session_.program();
  for (std::vector<opt::SlotId> work = {source}; !work.empty();) {
    const opt::SlotId id = work.back();
    work.pop_back();
    if (const opt::Slot& slot = program[id]; slot.kind == opt::SlotKind::Fork && !slot.join) {
      work.insert(work.end(), program.targets(slot).rbegin(), program.targets(slot).rend());
    } else if (slot.kind != opt::SlotKind::Stop) {
      starts.push_back(id);
    }
  }
}

ChoiceId Grammar::add_choice(std::span<const Arm> arms, VersionId version) {
  choices_.push_back(
      {version, static_cast<uint32_t>(arms_.size()), static_cast<uint32_t>(arms.size())});
  arms_.append(arms);
  return ChoiceId(choices_.size() - 1);
}

}  // namespace sevm::gll
