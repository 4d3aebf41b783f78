#include "backends/peg/lower.h"

#include <algorithm>
#include <unordered_map>

namespace sevm::peg {
namespace {

using opt::Program;
using opt::Slot;
using opt::SlotKind;

constexpr Label kUnplaced = UINT32_MAX;
/// How many slots are followed to find out whether a byte is a whole turn of a loop.
constexpr int kLongestTurn = 64;

/// Until link(), a target is a *node*: a slot, or after those the start of a rule, or of a match.
class Lowering {
 public:
  Lowering(runtime::Session& session, Analysis& analysis, bool shortcuts)
      : session_(session),
        program_(session.program()),
        module_(program_.module()),
        lookahead_(session.versions.lookahead(runtime::kBaseVersion)),
        shape_(analysis.shape),
        terminals_(analysis.terminals),
        choices_(analysis.choices),
        shortcuts_(shortcuts),
        code_(std::make_unique<Code>(session.budget)),
        labels_(node(MatchId(program_.match_count())), kUnplaced),
        calls_(module_.rules.size()),
        backtracks_(module_.rules.size()) {}

  std::unique_ptr<Code> run() {
    survey();
    labels_[Program::kStop] = emit({Op::Fail});
    code_->sections.push_back({here(), {}});
    emit_from(program_.goal());
    std::vector<bool> called(module_.rules.size());
    std::vector<std::vector<MatchId>> matches(module_.rules.size());
    for (const MatchId match : shape_.matches()) {
      matches[program_[match].rule].push_back(match);
      for (const RuleId rule : shape_.members(match)) called[rule] = true;
    }
    for (RuleId rule(0); rule < called.size(); ++rule.value) {
      if (!called[rule] && matches[rule].empty()) continue;
      code_->sections.push_back({here(), rule});
      if (called[rule]) emit_rule(rule);
      for (const MatchId match : matches[rule]) emit_match(match);
    }
    link();
    return std::move(code_);
  }

 private:
  uint32_t node(RuleId rule) const { return static_cast<uint32_t>(program_.slot_count()) + rule; }
  uint32_t node(MatchId match) const { return node(RuleId(module_.rules.size())) + match; }
  Label here() const { return static_cast<Label>(code_->instructions.size()); }
  const Bytes& first_bytes(SlotId slot) { return terminals_.first_bytes(lookahead_.first(slot)); }

  Label emit(const Instruction& instruction) {
    code_->charge.add(sizeof(Instruction));
    code_->instructions.push_back(instruction);
    return here() - 1;
  }

  uint32_t intern(const Bytes& set) {
    const auto [entry, fresh] = set_ids_.try_emplace(set, code_->sets.size());
    if (fresh) code_->sets.push_back(set);
    return entry->second;
  }

  /// Has `slot` emitted in its turn, as the target of a jump.
  uint32_t later(SlotId slot) {
    pending_.push_back(slot);
    return slot;
  }

  void survey() {
    for (const SlotId id : shape_.slots()) {
      const Slot& slot = program_[id];
      if (!slot.rule.valid()) continue;
      if (slot.kind == SlotKind::Call || is_lookahead(slot)) calls_[slot.rule] = true;
      if (slot.ordered && !is_decided_by_test(slot)) backtracks_[predicate_of(slot)] = true;
    }
  }

  /// A test replaces the choice point if the first arm cannot fail once it has passed, or if the
  /// second arm would then fail too, before it could end a region.
  bool is_decided_by_test(const Slot& choice) {
    const SlotId first = program_.targets(choice)[0];
    const SlotId second = program_.targets(choice)[1];
    if (!shortcuts_ || shape_.leaves(first)) return false;
    if (is_one_byte(program_[first]) && program_[program_[first].next].commit) return true;
    return !shape_.leaves(second) && (first_bytes(first) & first_bytes(second)).none();
  }

  bool is_one_byte(const Slot& slot) const {
    return slot.kind == SlotKind::Terminal && terminals_.is_one_byte(slot.terminal());
  }

  /// A rule that calls nothing needs no memo point: outside its loops, its work is bounded.
  void emit_rule(RuleId rule) {
    labels_[node(rule)] = here();
    if (calls_[rule]) emit_memo_point(Op::Enter, program_.entry(rule));
    emit_from(program_.entry(rule));
  }

  void emit_match(MatchId match) {
    const std::vector<RuleId> members = shape_.members(match);
    if (members.size() == 1 && members[0] == program_[match].rule) {
      labels_[node(match)] = labels_[node(members[0])];
      return;
    }
    labels_[node(match)] = here();
    std::vector<Label> arms(members.size());
    std::ranges::transform(members, arms.begin(), [&](RuleId rule) { return node(rule); });
    if (const Choice* choice = choices_.at(match)) return emit_select(*choice, std::move(arms));
    emit(arms.empty() ? Instruction{Op::Fail} : Instruction{Op::Jump, 0, arms[0]});
  }

  /// Lays out each slot directly after the one that leads to it, unless it has a place already.
  void emit_from(SlotId entry) {
    emit_chain(entry);
    while (!pending_.empty()) {
      const SlotId id = pending_.back();
      pending_.pop_back();
      if (labels_[id] == kUnplaced) emit_chain(id);
    }
  }

  void emit_chain(SlotId id) {
    while (id.valid() && labels_[id] == kUnplaced) {
      labels_[id] = here();
      if (shape_.is_loop_head(id)) emit_loop_head(id);
      id = emit_slot(id);
    }
    if (id.valid())
      emit(id == Program::kStop ? Instruction{Op::Fail} : Instruction{Op::Jump, 0, id});
  }

  /// Returns the slot that comes next, if control falls through.
  SlotId emit_slot(SlotId id) {
    const Slot& slot = program_[id];
    switch (slot.kind) {
      case SlotKind::Fork:
        return emit_fork(id);
      case SlotKind::Guard:
        return is_lookahead(slot) ? emit_lookahead(id) : slot.other;
      case SlotKind::Terminal:
        emit(matcher(id));
        return slot.next;
      case SlotKind::Echo:
      case SlotKind::TokenCall:
        emit({.op = Op::Dynamic, .slot = id});
        return slot.next;
      case SlotKind::Call:
        emit({Op::Call, slot.has_arguments(), node(slot.match()), id});
        return slot.next;
      case SlotKind::Compute:
        later(slot.other);
        later(slot.next);
        emit({.op = Op::Compute, .slot = id});
        return {};
      case SlotKind::Reduce:
        emit({Op::Return, static_cast<uint32_t>(yield_of(module_[slot.rule])), 0, id});
        return {};
      default:
        emit({slot.kind == SlotKind::Accept ? Op::Accept : Op::Fail});
        return {};
    }
  }

  static Yield yield_of(const mir::Rule& rule) {
    if (rule.kind == mir::RuleKind::Predicate) return Yield::Nothing;
    return rule.parameter_count == 0 ? Yield::Node : Yield::NodeWithArguments;
  }

  Instruction matcher(SlotId id) {
    const opt::TerminalId terminal = program_[id].terminal();
    if (terminal == Program::kEnd) return {.op = Op::End, .slot = id};
    if (!terminals_.is_plain(terminal)) {
      return {Op::Scan, session_.scanner.mode(runtime::kBaseVersion, lookahead_.first(id)), 0, id};
    }
    const opt::Pattern& pattern = program_.pattern(terminal);
    if (pattern.text.size() > 1) return {.op = Op::Literal, .slot = id};
    if (pattern.text.size() == 1 && !pattern.ignore_case) {
      return {Op::Byte, static_cast<uint8_t>(pattern.text[0]), 0, id};
    }
    return {terminals_.is_one_byte(terminal) ? Op::Set : Op::Class, intern(first_bytes(id)), 0, id};
  }

  SlotId emit_fork(SlotId id) {
    const Slot& fork = program_[id];
    const std::span<const SlotId> targets = program_.targets(fork);
    if (fork.ordered) {
      if (shortcuts_ && !shape_.leaves(targets[0])) emit_test(targets[0], targets[1]);
      if (backtracks_[predicate_of(fork)]) emit({Op::Choice, 0, later(targets[1]), id});
    } else if (fork.commit) {
      if (backtracks_[predicate_of(program_[shape_.choice_around(id)])]) emit({Op::Commit});
    } else if (const Choice* choice = choices_.at(id)) {
      pending_.insert(pending_.end(), choice->arms.rbegin(), choice->arms.rend());
      emit_select(*choice, {choice->arms.begin(), choice->arms.end()});
      return {};
    }
    return targets.empty() ? Program::kStop : targets[0];
  }

  void emit_test(SlotId start, SlotId otherwise) {
    emit({Op::Test, intern(first_bytes(start)), later(otherwise), start});
  }

  SlotId body_of(const Slot& guard) const { return program_.entry(program_[guard.match()].rule); }

  /// Whether the predicate of `guard` can hold only where one of its first bytes stands.
  bool needs_first_byte(const Slot& guard) const {
    return guard.is(mir::Op::CtlLookAhead) && !lookahead_.nullable()(body_of(guard));
  }

  SlotId emit_lookahead(SlotId id) {
    const Slot& guard = program_[id];
    const bool difference = guard.is(mir::Op::CtlLookSpan);
    if (shortcuts_ && needs_first_byte(guard)) emit_test(body_of(guard), guard.other);
    emit({Op::Look, 0, later(guard.other), id});
    if (difference) emit({.op = Op::Rewind, .slot = id});
    emit({Op::Call, !guard.instr->operands.empty(), node(guard.match()), id});
    if (difference) emit({Op::Reached});
    emit({Op::BackCommit});
    return guard.next;
  }

  void emit_select(const Choice& choice, std::vector<Label> arms) {
    Selection selection = {.arms = std::move(arms), .sets = choice.sets};
    selection.fallback = choice.fallback;
    if (choice.open) selection.open = static_cast<uint32_t>(*choice.open);
    selection.by_byte.fill(selection.open);
    Bytes seen;
    for (uint32_t arm = 0; arm < choice.sets.size(); ++arm) {
      const Bytes& first = terminals_.first_bytes(choice.sets[arm]);
      for (size_t byte = 0; byte < first.size(); ++byte) {
        if (first[byte]) selection.by_byte[byte] = seen[byte] ? Selection::kAskScanner : arm;
      }
      seen |= first;
    }
    if (std::ranges::count(selection.by_byte, Selection::kAskScanner) != 0) {
      std::vector<SetId> sets = choice.sets;
      if (choice.open) sets[*choice.open] = opt::TerminalSets::kEmpty;
      selection.mode =
          session_.scanner.mode(runtime::kBaseVersion, session_.versions.sets().unite(sets));
    }
    code_->charge.add(sizeof(Selection));
    emit({Op::Select, static_cast<uint32_t>(code_->selections.size())});
    code_->selections.push_back(std::move(selection));
  }

  void emit_memo_point(Op op, SlotId id) {
    ++code_->memo_points;
    emit({op, !module_[program_[id].rule].values.empty(), 0, id});
  }

  void emit_loop_head(SlotId head) {
    emit_memo_point(Op::Loop, head);
    if (!shortcuts_ || module_.layout.valid()) return;
    Bytes turns;
    const size_t whole_characters = module_.bytes ? 0x100 : 0x80;
    for (size_t byte = 0; byte < whole_characters; ++byte) turns[byte] = is_turn(head, byte);
    if (turns.any()) emit({Op::Span, intern(turns), 0, head});
  }

  /// Whether, with `byte` next, the loop is sure to take just that byte and be back at `head`.
  bool is_turn(SlotId head, size_t byte) {
    SlotId id = head;
    int fuel = kLongestTurn;
    for (; program_[id].kind != SlotKind::Terminal; --fuel) {
      id = way_on(id, byte, id == head);
      if (id == Program::kStop || fuel == 0) return false;
    }
    const opt::TerminalId terminal = program_[id].terminal();
    if (!terminals_.is_plain(terminal) || program_.pattern(terminal).text.size() > 1) return false;
    if (!first_bytes(id)[byte]) return false;
    for (id = program_[id].next; id != head; id = program_.targets(program_[id])[0]) {
      if (program_[id].count != 1 || --fuel < 0) return false;
    }
    return true;
  }

  /// The slot to try after `id` with `byte` next, or Stop if that takes more to tell. An unordered
  /// choice is passed only at the head, which is run again after the span and leaves its fallback.
  SlotId way_on(SlotId id, size_t byte, bool at_head) {
    const Slot& slot = program_[id];
    if (slot.kind == SlotKind::Guard) {
      const bool fails =
          !is_lookahead(slot) || (needs_first_byte(slot) && !first_bytes(body_of(slot))[byte]);
      return fails ? slot.other : Program::kStop;
    }
    if (slot.kind != SlotKind::Fork || slot.commit) return Program::kStop;
    const std::span<const SlotId> targets = program_.targets(slot);
    if (slot.ordered) {
      return targets[shape_.leaves(targets[0]) || first_bytes(targets[0])[byte] ? 0 : 1];
    }
    if (targets.size() > 1 && !at_head) return Program::kStop;
    const auto arm =
        std::ranges::find_if(targets, [&](SlotId at) { return first_bytes(at)[byte]; });
    return arm == targets.end() ? Program::kStop : *arm;
  }

  Label resolve(uint32_t target) const {
    Label label = labels_[target];
    while (code_->instructions[label].op == Op::Jump) {
      label = labels_[code_->instructions[label].target];
    }
    return code_->instructions[label].op == Op::Fail ? Code::kFail : label;
  }

  /// Turns nodes into labels, past any jumps.
  void link() {
    for (uint32_t target = 0; target < labels_.size(); ++target) {
      if (labels_[target] != kUnplaced) labels_[target] = resolve(target);
    }
    for (Instruction& instruction : code_->instructions) {
      instruction.target = labels_[instruction.target];
    }
    for (Selection& selection : code_->selections) {
      for (Label& arm : selection.arms) arm = labels_[arm];
    }
    labels_.resize(program_.slot_count());
    code_->labels = std::move(labels_);
  }

  runtime::Session& session_;
  const Program& program_;
  const mir::Module& module_;
  const opt::Lookahead& lookahead_;
  const Shape& shape_;
  Terminals& terminals_;
  const Choices& choices_;
  bool shortcuts_;
  std::unique_ptr<Code> code_;
  std::vector<Label> labels_;     // By node.
  std::vector<bool> calls_;       // By rule.
  std::vector<bool> backtracks_;  // By the predicate of an ordered choice: it has a choice point.
  std::vector<SlotId> pending_;
  std::unordered_map<Bytes, uint32_t> set_ids_;
};

}  // namespace

std::unique_ptr<Code> lower(runtime::Session& session, Analysis& analysis, bool shortcuts) {
  return Lowering(session, analysis, shortcuts).run();
}

}  // namespace sevm::peg
