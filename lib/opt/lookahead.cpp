#include "opt/lookahead.h"

#include <algorithm>
#include <bitset>
#include <optional>

#include "opt/propagate.h"

namespace sevm::opt {
namespace {

/// Whether what can follow a StmtSetGrammar also covers what can in the version that it restores.
/// That one has fewer extensions, and sets are made as if no rule had been removed. So it does,
/// unless a rule of an extension can run while that is not in force.
bool sees_past_restores(const Program& program) {
  if (!program.changes_grammar()) return false;
  const mir::Module& module = program.module();
  for (SlotId id(0); id < program.slot_count(); ++id.value) {
    const Slot& slot = program[id];
    if ((slot.kind != SlotKind::Call && !slot.leaf) || program.is_lexical(slot)) continue;
    const RuleId callee = slot.kind == SlotKind::Terminal ? program[slot.terminal()].token
                                                          : program[slot.match()].rule;
    const mir::ExtensionId inner = module[callee].extension;
    const mir::ExtensionId outer =
        slot.rule.valid() ? module[slot.rule].extension : mir::ExtensionId();
    const bool from_input = outer.valid() && module.extensions[outer].from_input;
    if (inner.valid() && inner != outer && !from_input) return false;
  }
  return true;
}

/// The competitors of `version`'s extensions that could beat one of `wanted`, which may then match
/// all the same once they are no longer in force.
SetId possible_winners(const Program& program, const Version& version, SetId wanted,
                       TerminalSets& sets) {
  const auto first_byte = [&](TerminalId terminal) -> std::optional<uint8_t> {
    if (program[terminal].kind != Terminal::Kind::Literal) return std::nullopt;
    return Pattern{.ignore_case = true}.fold(program.pattern(terminal).text[0]);
  };
  std::bitset<256> starts;
  sets.for_each(wanted, [&](TerminalId terminal) {
    if (!version.competes(program, terminal)) return;
    const auto byte = first_byte(terminal);
    byte ? starts.set(*byte) : starts.set();
  });
  std::vector<SetId> winners;
  for (TerminalId terminal(0); terminal < program.terminal_count() && starts.any();
       ++terminal.value) {
    if (!version.competes(program, terminal) || Version().competes(program, terminal)) continue;
    const auto byte = first_byte(terminal);
    if (!byte || starts[*byte]) winners.push_back(sets.single(terminal));
  }
  return sets.unite(winners);
}

}  // namespace

Lookahead::Lookahead(const Program& program, Version version, TerminalSets& sets, Budget& budget)
    : version_(std::move(version)),
      sets_(sets),
      slots_(static_cast<uint32_t>(program.slot_count())),
      matches_(static_cast<uint32_t>(program.match_count())),
      nullable_(program, Version{version_.extensions}, Nullable::Without::Terminals) {
  std::vector<SetId> own(follow_of(RuleId(program.module().rules.size())), TerminalSets::kEmpty);
  Digraph::Edges edges;
  Digraph::Edges guard_edges;
  const bool transparent = sees_past_restores(program);
  std::vector<SlotId> restores;
  const Version nothing_removed = {version_.extensions};
  for (uint32_t index = 0; index < slots_; ++index) {
    const SlotId id(index);
    const Slot& slot = program[id];
    if (program.is_lexical(slot)) continue;
    const bool restore = transparent && slot.is(mir::Op::StmtSetGrammar);
    if (restore) restores.push_back(id);
    if (slot.kind == SlotKind::Terminal) {
      own[id] = sets.single(slot.terminal());
    } else if (slot.kind == SlotKind::Accept || slot.kind == SlotKind::Echo ||
               slot.kind == SlotKind::TokenCall || (slot.changes_grammar() && !restore)) {
      own[id] = sets.single(Program::kAny);
    } else if (nullable_.passes(id)) {
      for_each_successor(program, slot, [&](SlotId next) { edges.emplace_back(id, next); });
    }
    // A predicate is tested apart from the parse, so nothing follows what it calls.
    const bool parsed =
        !slot.rule.valid() || program.module()[slot.rule].kind != mir::RuleKind::Predicate;
    if (slot.kind == SlotKind::Call) {
      edges.emplace_back(id, first_of(slot.match()));
      if (parsed) edges.emplace_back(follow_of(slot.match()), slots_ + slot.next);
    } else if (slot.kind == SlotKind::Guard && !slot.is(mir::Op::CtlLookSpan)) {
      guard_edges.emplace_back(id, first_of(slot.match()));
    }
    edges.emplace_back(slots_ + id, id);
    if (slot.rule.valid() && nullable_(id)) edges.emplace_back(slots_ + id, follow_of(slot.rule));
  }
  for (uint32_t index = 0; index < matches_; ++index) {
    const MatchId match(index);
    nothing_removed.for_each_member(program, match, [&](RuleId rule) {
      edges.emplace_back(first_of(match), program.entry(rule));
      edges.emplace_back(follow_of(rule), follow_of(match));
    });
  }

  viable_ = propagate(edges, own, sets, budget);
  if (!restores.empty() && !version_.extensions.empty() && program.module().longest_match) {
    for (const SlotId id : restores)
      own[id] = possible_winners(program, version_, viable(id), sets);
    viable_ = propagate(edges, own, sets, budget);
  }
  if (guard_edges.empty()) return;
  edges.insert(edges.end(), guard_edges.begin(), guard_edges.end());
  observed_ = propagate(edges, std::move(own), sets, budget);
}

bool Lookahead::allows(SetId set, Matched matched) const {
  const auto holds = [&](uint32_t terminal) { return sets_.contains(set, TerminalId(terminal)); };
  return holds(Program::kAny) || std::ranges::any_of(matched, holds);
}

/// A search through one predicate that gives up where the next terminal is not enough.
class Lookahead::Decision {
 public:
  Decision(const Lookahead& lookahead, const Program& program, Matched matched)
      : lookahead_(lookahead), program_(program), matched_(matched) {}

  Verdict holds(const Slot& guard, int depth) {
    if (guard.is(mir::Op::CtlLookSpan)) return Verdict::Unknown;
    return completes(program_.entry(program_[guard.match()].rule), depth);
  }

 private:
  static constexpr int kMaxDepth = 64;

  /// Whether a task at `id` reaches the end of its rule.
  Verdict completes(SlotId id, int depth) {
    if (!lookahead_.nullable_(id) && !lookahead_.allows(lookahead_.first(id), matched_)) {
      return Verdict::No;
    }
    if (++depth > kMaxDepth || --fuel_ < 0) return Verdict::Unknown;
    const Slot& slot = program_[id];
    Verdict best = Verdict::No;
    const auto consider = [&](SlotId next) { best = std::max(best, completes(next, depth)); };
    switch (slot.kind) {
      case SlotKind::Reduce:
        return Verdict::Yes;
      case SlotKind::Fork:
        for_each_successor(program_, slot, consider);
        return best;
      case SlotKind::Terminal:
        return is_end(slot.next, depth) ? Verdict::Yes : Verdict::Unknown;
      case SlotKind::Call:
        if (!is_end(slot.next, depth)) return Verdict::Unknown;
        lookahead_.version_.for_each_member(program_, slot.match(),
                                            [&](RuleId rule) { consider(program_.entry(rule)); });
        return best;
      case SlotKind::Guard: {
        const Verdict inner = holds(slot, depth);
        if (inner == Verdict::Unknown) return inner;
        return completes(inner == Verdict::Yes ? slot.next : slot.other, depth);
      }
      default:
        return Verdict::Unknown;
    }
  }

  /// Whether forks alone lead from `id` to the end of its rule.
  bool is_end(SlotId id, int depth) {
    const Slot& slot = program_[id];
    if (slot.kind == SlotKind::Reduce) return true;
    if (slot.kind != SlotKind::Fork || !lookahead_.nullable_(id)) return false;
    if (depth > kMaxDepth || --fuel_ < 0) return false;
    return std::ranges::any_of(program_.targets(slot),
                               [&](SlotId next) { return is_end(next, depth + 1); });
  }

  const Lookahead& lookahead_;
  const Program& program_;
  Matched matched_;
  int fuel_ = 500;
};

Verdict Lookahead::decide(const Program& program, const Slot& guard, Matched matched) const {
  return Decision(*this, program, matched).holds(guard, 0);
}

}  // namespace sevm::opt
