#include "backends/peg/machine.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/utf8.h"

namespace sevm::peg {
namespace {

using forest::kEmpty;
using Kind = Backtrack::Kind;

/// A span stops at each multiple of this, so that spans over the same text meet at memo points.
constexpr Position kMilestone = 256;

/// Runs once for each selection and kind of token, so it stays out of the machine's loop.
[[gnu::noinline]] uint32_t find_arm(runtime::Session& session, const Selection& selection,
                                    opt::KindId kind) {
  const opt::Lookahead& lookahead = session.versions.lookahead(runtime::kBaseVersion);
  uint32_t found = selection.open;
  session.budget.tick(std::ssize(selection.arms));
  for (uint32_t arm = 0; arm < selection.arms.size(); ++arm) {
    if (lookahead.allows(selection.sets[arm], session.scanner.kinds()[kind])) found = arm;
  }
  return found;
}

/// Tracing and diagnosing are compiled only into the machine that is `kWatched`.
template <bool kWatched>
class Machine {
 public:
  Machine(runtime::Session& session, const Code& code, Workspace& workspace)
      : session_(session),
        program_(session.program()),
        code_(code),
        workspace_(workspace),
        parse_stack_(workspace.parse_stack),
        backtrack_stack_(workspace.backtrack_stack),
        input_(session.input),
        layout_(program_.module().layout.valid()),
        diagnosing_(session.failures.diagnosing()),
        building_(session.building && !diagnosing_) {}

  bool run() {
    // One entry under each stack saves asking whether it is empty.
    parse_stack_.resize(1);
    backtrack_stack_.resize(1);
    workspace_.memo.start(code_.memo_points);
    const Instruction* instructions = code_.instructions.data();
    for (;;) {
      trace([&] { return show(program_, code_, now_.label); });
      const Instruction& instruction = instructions[now_.label++];
      if (step(instruction)) continue;
      if (instruction.op == Op::Accept) return finish(true);
      if (!backtrack()) return finish(false);
    }
  }

 private:
  /// False if the instruction fails, or is the last.
  bool step(const Instruction& at) {
    switch (at.op) {
      case Op::Byte:
        return match_byte(at, [&](opt::Symbol byte) { return byte == at.operand; });
      case Op::Set:
        return match_byte(at, [&](opt::Symbol byte) { return code_.sets[at.operand][byte]; });
      case Op::Class:
        return match_class(at);
      case Op::Literal:
        return match_literal(at);
      case Op::End:
        return start() == input_.size() || missed(at);
      case Op::Scan:
        return scan(at);
      case Op::Dynamic:
        return match_dynamic(at);
      case Op::Span:
        return span(code_.sets[at.operand]);
      case Op::Test:
        return code_.sets[at.operand][byte_at(start())] || go(at.target);
      case Op::Select:
        return select(at.operand);
      case Op::Jump:
        return go(at.target);
      case Op::Compute:
        return compute(at);
      case Op::Call:
        return call(at);
      case Op::Return:
        return leave(at);
      case Op::Choice:
        return push(Kind::Choice, at.target);
      case Op::Commit:
        return commit();
      case Op::Look:
        return look(at);
      case Op::BackCommit:
        return back_commit();
      case Op::Rewind:
        now_.position = session_.evaluator.span_start(program_[at.slot], cursor(at));
        return true;
      case Op::Reached:
        return now_.position == backtrack_stack_.back().registers.position;
      case Op::Enter:
      case Op::Loop:
        session_.budget.tick();
        return !workspace_.memo.is_due(now_.position) || recall(at);
      case Op::Accept:
      case Op::Fail:
        break;
    }
    return false;
  }

  bool finish(bool accepted) {
    workspace_.pushes += pushes_;
    workspace_.pops += pushes_ - (parse_stack_.size() - 1) - (backtrack_stack_.size() - 1);
    // Lookaheads count here, but this only tells the diagnosis where to begin.
    if (!diagnosing_) session_.failures.reach(furthest_, furthest_);
    if (accepted && building_) workspace_.memo.finish(now_.children);
    if (accepted) session_.forest.set_root(now_.children);
    return accepted;
  }

  // Terminals.

  Position start() { return layout_ ? session_.scanner.skip_layout(now_.position) : now_.position; }
  opt::Symbol byte_at(Position at) const {
    return at < input_.size() ? static_cast<uint8_t>(input_[at]) : opt::kEndOfInput;
  }
  runtime::Cursor cursor(const Instruction& at) const {
    return {at.slot, now_.frame, parse_stack_.back().position, now_.position};
  }

  bool advance(Position end) {
    now_.position = end;
    return true;
  }

  bool add_leaf(forest::SymbolId symbol, Position end) {
    if (building_) {
      now_.children = session_.forest.add_node(symbol, now_.children, now_.position, end, kEmpty);
    }
    return advance(end);
  }

  bool match_byte(const Instruction& at, const auto& matches) {
    const Position from = start();
    return matches(byte_at(from)) ? advance(from + 1) : missed(at);
  }

  bool match_class(const Instruction& at) {
    const Position from = start();
    const opt::Symbol byte = byte_at(from);
    if (!code_.sets[at.operand][byte]) return missed(at);
    if (byte < 0x80) return advance(from + 1);
    const Decoded next = decode_utf8(input_, from);
    const CharSet& characters = program_.pattern(program_[at.slot].terminal()).characters;
    if (next.length == 0 || !characters.contains(next.character)) return missed(at);
    return advance(from + next.length);
  }

  bool match_literal(const Instruction& at) {
    const opt::Pattern& pattern = program_.pattern(program_[at.slot].terminal());
    const Position from = start();
    const auto fold = [&](char byte) { return pattern.fold(byte); };
    const std::string_view text = input_.substr(from, pattern.text.size());
    if (!std::ranges::equal(text, pattern.text, {}, fold)) return missed(at);
    return advance(from + static_cast<Position>(text.size()));
  }

  runtime::Token token(opt::ModeId mode) {
    if (mode != scanned_mode_ || now_.position != scanned_at_) {
      scanned_ = session_.scanner.scan(mode, now_.position);
      scanned_mode_ = mode;
      scanned_at_ = now_.position;
    }
    return scanned_;
  }

  bool scan(const Instruction& at) {
    const opt::Slot& slot = program_[at.slot];
    const runtime::Token next = token(opt::ModeId(at.operand));
    const auto group = session_.scanner.kinds().group_of(next.kind, slot.terminal());
    if (!group) return missed(at);
    const Position end = session_.scanner.end_of_group(next, *group);
    if (!slot.leaf) return advance(end);
    return add_leaf(forest::Symbols::plain(program_[slot.terminal()].token), end);
  }

  bool match_dynamic(const Instruction& at) {
    const opt::Slot& slot = program_[at.slot];
    runtime::Cursor moved = cursor(at);
    if (slot.kind == opt::SlotKind::Echo) {
      const bool matched = session_.evaluator.echo(moved);
      now_.position = moved.position;
      return matched || missed(at);
    }
    if (!session_.predicates.call_token(moved)) return missed(at);
    const runtime::FrameId arguments = session_.evaluator.callee_frame(slot, now_.frame);
    return add_leaf(session_.symbol(program_[slot.match()].rule, arguments), moved.position);
  }

  bool span(const Bytes& set) {
    const size_t limit = std::min<size_t>(input_.size(), now_.position | (kMilestone - 1));
    Position at = now_.position;
    while (at < limit && set[static_cast<uint8_t>(input_[at])]) ++at;
    return advance(at);
  }

  // Control, and the parse stack.

  bool go(Label label) {
    now_.label = label;
    return true;
  }

  bool compute(const Instruction& at) {
    runtime::Cursor moved = cursor(at);
    if (!session_.evaluator.compute(moved)) return false;
    now_.frame = moved.frame;
    return go(code_.labels[moved.slot]);
  }

  bool call(const Instruction& at) {
    ++pushes_;
    parse_stack_.push_back(now_);
    trace([&] { return fmt::format("  push L{} on the parse stack", now_.label); });
    now_.frame = at.operand != 0 ? session_.evaluator.callee_frame(program_[at.slot], now_.frame)
                                 : runtime::FrameId(0);
    now_.children = kEmpty;
    return go(at.target);
  }

  bool leave(const Instruction& at) {
    if (backtrack_stack_.back().depth == parse_stack_.size()) [[unlikely]] {
      end_region();
    }
    Registers caller = parse_stack_.pop_back();
    trace([&] { return fmt::format("  pop L{} from the parse stack", caller.label); });
    if (const auto yield = static_cast<Yield>(at.operand); building_ && yield != Yield::Nothing) {
      const mir::RuleId rule = program_[at.slot].rule;
      caller.children = session_.forest.add_node(
          yield == Yield::Node ? forest::Symbols::plain(rule) : session_.symbol(rule, now_.frame),
          caller.children, caller.position, now_.position, now_.children);
    }
    now_ = {caller.label, now_.position, caller.frame, caller.children};
    return true;
  }

  bool select(uint32_t index) {
    const Selection& selection = code_.selections[index];
    uint32_t arm = selection.by_byte[byte_at(start())];
    if (arm == Selection::kAskScanner) arm = select_by_token(index);
    const bool reports = reporting();
    // A probe runs only where none of the terminals that it can want stands.
    if (reports && probing_) arm = selection.open;
    if (selection.fallback && arm != selection.open) {
      push(Kind::Fallback, selection.arms[selection.open]);
    }
    if (reports) return try_every_arm(selection, arm);
    return arm != Selection::kNoArm && go(selection.arms[arm]);
  }

  uint32_t select_by_token(uint32_t index) {
    constexpr uint32_t kBias = 2;  // Neither an arm nor kNoArm is then stored as 0.
    const Selection& selection = code_.selections[index];
    const opt::KindId kind = token(selection.mode).kind;
    if (const uint32_t known = workspace_.arms.get(index, kind); known != 0) return known - kBias;
    const uint32_t found = find_arm(session_, selection, kind);
    workspace_.arms.set(index, kind, found + kBias);
    return found;
  }

  // The backtrack stack.

  bool push(Kind kind, Label label) {
    ++pushes_;
    backtrack_stack_.push_back({{label, now_.position, now_.frame, now_.children},
                                static_cast<uint32_t>(parse_stack_.size()),
                                static_cast<uint32_t>(session_.forest.size()),
                                kind,
                                kWatched && quiet_});
    trace([&] { return fmt::format("  push {} on the backtrack stack", newest_entry()); });
    return true;
  }

  Backtrack pop() {
    trace([&] { return fmt::format("  pop {} from the backtrack stack", newest_entry()); });
    return backtrack_stack_.pop_back();
  }

  void restore(const Backtrack& entry) {
    now_ = entry.registers;
    if (kWatched) quiet_ = entry.quiet;
    parse_stack_.set_size(entry.depth);
    session_.forest.words().set_size(
        std::max<size_t>(entry.forest_size, workspace_.memo.forest_kept()));
  }

  bool commit() {
    if (backtrack_stack_.back().kind != Kind::Choice) [[unlikely]] {
      end_region();
      if (backtrack_stack_.back().kind == Kind::Barrier) return true;
    }
    pop();
    return true;
  }

  bool look(const Instruction& at) {
    push(Kind::Choice, at.target);
    if (kWatched) quiet_ = diagnosing_;
    return true;
  }

  bool back_commit() {
    const Label next = now_.label;
    restore(pop());
    return go(next);
  }

  /// Resumes the newest choice. False if there is none.
  bool backtrack() {
    furthest_ = std::max(furthest_, now_.position);
    if (kWatched && diagnosing_ && !quiet_) session_.failures.reach(now_.position, start());
    while (backtrack_stack_.size() > 1) {
      session_.budget.tick();
      const Backtrack entry = pop();
      if (entry.kind == Kind::Mark) {
        remember(entry, {});
      } else if (kWatched && entry.kind == Kind::Barrier) {
        end_probe();
      } else {
        restore(entry);
        trace([&] {
          return fmt::format("  backtrack, with {} left on the parse stack", entry.depth - 1);
        });
        if (kWatched && entry.kind == Kind::Probe) begin_probe();
        return true;
      }
    }
    parse_stack_.set_size(1);
    return false;
  }

  // The memo.

  /// Of the memo point just before `at`, in a call that is `depth` deep.
  Memo::Key key(const Registers& at, size_t depth, bool quiet) const {
    // A rejection says where its rule began, so near it each call runs its own loops.
    constexpr uint64_t kNear = 256;
    const bool near_rejection =
        kWatched && diagnosing_ && !quiet && at.position + kNear >= session_.failures.report_from();
    const bool uses_origin = near_rejection || code_.instructions[at.label - 1].operand != 0;
    return {2 * at.label + (quiet ? 1 : 0), at.position, at.frame,
            uses_origin ? parse_stack_[depth - 1].position : 0};
  }

  bool recall(const Instruction& at) {
    const bool in_loop = building_ && at.op == Op::Loop;
    const Memo::Outcome* known =
        workspace_.memo.find(key(now_, parse_stack_.size(), kWatched && quiet_));
    if (known == nullptr) {
      if (in_loop) now_.children = session_.forest.add_link(now_.children, forest::kNone);
      return push(Kind::Mark, now_.label);
    }
    trace([&] {
      if (known->end == Code::kFail) return std::string("  the memo says that this fails");
      return fmt::format("  the memo says that this reaches L{}@{}", known->end, known->position);
    });
    if (known->end == Code::kFail) return false;
    now_ = {known->end, known->position, known->frame,
            in_loop ? workspace_.memo.append(now_.children, *known) : known->last};
    return true;
  }

  void remember(const Backtrack& mark, const Memo::Outcome& outcome) {
    if (kWatched && !mark.quiet && has_fruitless_probe()) return;
    workspace_.memo.record(key(mark.registers, mark.depth, mark.quiet), outcome);
  }

  /// Drops the fallbacks of the region that the current instruction ends, and answers its marks.
  void end_region() {
    for (;;) {
      const Backtrack& newest = backtrack_stack_.back();
      if (newest.kind != Kind::Mark && newest.kind != Kind::Fallback) return;
      if (newest.depth != parse_stack_.size()) return;
      session_.budget.tick();
      const Backtrack entry = pop();
      const Registers& then = entry.registers;
      if (entry.kind != Kind::Mark) continue;
      if (then.position == now_.position && code_.instructions[then.label - 1].op == Op::Loop) {
        continue;  // See Memo::finish.
      }
      remember(entry, {now_.label - 1, now_.position, now_.frame, now_.children, then.children});
    }
  }

  // The diagnosis, and the trace.

  bool reporting() {
    return kWatched && diagnosing_ && !quiet_ && session_.failures.reporting(start());
  }

  bool missed(const Instruction& at) {
    if (!reporting()) return false;
    const opt::Slot& slot = program_[at.slot];
    const bool echo = slot.kind == opt::SlotKind::Echo;
    session_.failures.want(start(), {at.slot, parse_stack_.back().position,
                                     echo ? session_.evaluator.echoed(slot, now_.frame) : ""});
    return false;
  }

  /// The arms that were not selected run first. They fail before they consume anything.
  bool try_every_arm(const Selection& selection, uint32_t selected) {
    if (selected != Selection::kNoArm) push(Kind::Choice, selection.arms[selected]);
    for (uint32_t arm = 0; arm < selection.arms.size(); ++arm) {
      if (arm == selected) continue;
      push(arm == selection.open ? Kind::Probe : Kind::Choice, selection.arms[arm]);
    }
    return false;
  }

  /// An open arm may return from calls that the selected arm still needs.
  void begin_probe() {
    session_.budget.tick(static_cast<int64_t>(parse_stack_.size() / 16));
    workspace_.before_probe.clear();
    workspace_.before_probe.append(parse_stack_);
    push(Kind::Barrier, now_.label);
    probing_ = true;
    probed_ = std::max(probed_.value_or(0), start());
  }

  void end_probe() {
    parse_stack_.swap(workspace_.before_probe);
    probing_ = false;
  }

  /// If so, the same probe under another caller may yet move the place of the rejection.
  bool has_fruitless_probe() const {
    const runtime::Failures& failures = session_.failures;
    return probed_ && (failures.wanted().empty() || failures.place() < *probed_);
  }

  std::string newest_entry() const {
    constexpr std::string_view kKinds[] = {"", "the fallback ", "the mark ", "the probe ",
                                           "the barrier "};
    const Backtrack& entry = backtrack_stack_.back();
    return fmt::format("{}L{}@{}", kKinds[static_cast<size_t>(entry.kind)], entry.registers.label,
                       entry.registers.position);
  }

  void trace(const auto& describe) {
    if constexpr (kWatched) {
      if (session_.trace && !diagnosing_) session_.trace(now_.position, describe());
    }
  }

  runtime::Session& session_;
  const opt::Program& program_;
  const Code& code_;
  Workspace& workspace_;
  Buffer<Registers>& parse_stack_;
  Buffer<Backtrack>& backtrack_stack_;
  std::string_view input_;
  bool layout_;
  bool diagnosing_;
  bool building_;
  Registers now_;
  uint64_t pushes_ = 0;
  Position furthest_ = 0;  // Of any failure.
  opt::ModeId scanned_mode_;
  Position scanned_at_ = 0;
  runtime::Token scanned_;
  bool quiet_ = false;  // Inside a lookahead.
  bool probing_ = false;
  std::optional<Position> probed_;  // The furthest place of a probe.
};

/// As one function, so that the machine's registers can be the processor's.
[[gnu::flatten]] bool run_unwatched(runtime::Session& session, const Code& code,
                                    Workspace& workspace) {
  return Machine<false>(session, code, workspace).run();
}

}  // namespace

bool execute(runtime::Session& session, const Code& code, Workspace& workspace) {
  if (!session.trace && !session.failures.diagnosing()) {
    return run_unwatched(session, code, workspace);
  }
  return Machine<true>(session, code, workspace).run();
}

}  // namespace sevm::peg
