#include "runtime/evaluator.h"

#include <algorithm>
#include <charconv>

#include "support/utf8.h"

namespace sevm::runtime {
namespace {

using mir::Op;
using opt::Slot;
using opt::SlotId;

constexpr Position kColumnStride = 64;

std::optional<int64_t> decimal(std::string_view text) {
  int64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || text[0] == '-') return {};
  return number;
}

/// The column after `text`, which starts at `column`.
uint32_t advance_column(std::string_view text, uint32_t column, bool bytes) {
  for (const char byte : text) {
    if (byte == '\n' || byte == '\r') {
      column = 1;
    } else if (bytes || !is_continuation_byte(byte)) {
      ++column;
    }
  }
  return column;
}

}  // namespace

Evaluator::Evaluator(Versions& versions, Frames& frames, Scanner& scanner, Budget& budget)
    : versions_(versions), frames_(frames), scanner_(scanner), budget_(budget), columns_(budget) {}

void Evaluator::set_input(std::string_view input) {
  input_ = input;
  bad_extension_ = {};
  columns_.clear();
}

void Evaluator::load(FrameId frame) {
  version_ = frames_.version(frame);
  values_.assign(frames_.values(frame).begin(), frames_.values(frame).end());
}

int64_t Evaluator::value(const mir::Operand& operand) const {
  if (!operand.value.valid()) return operand.constant;
  return operand.value < values_.size() ? values_[operand.value] : 0;
}

void Evaluator::assign(mir::ValueId value, int64_t number) {
  if (value >= values_.size()) values_.resize(value + 1);
  values_[value] = number;
}

/// The text between the slot's first two operands. Hand-written MIR may hold any numbers there.
std::string_view Evaluator::capture(const Slot& slot) {
  const auto size = static_cast<int64_t>(input_.size());
  const int64_t end = std::clamp<int64_t>(value(slot.instr->operands[1]), 0, size);
  int64_t start = std::clamp<int64_t>(value(slot.instr->operands[0]), 0, end);
  if (!versions_.program().is_lexical(slot)) {
    start = std::min<int64_t>(scanner_.skip_layout(static_cast<Position>(start)), end);
  }
  return input_.substr(static_cast<size_t>(start), static_cast<size_t>(end - start));
}

int64_t Evaluator::column(Position position) {
  const bool bytes = versions_.program().module().bytes;
  const size_t mark = position / kColumnStride;
  if (columns_.empty()) columns_.push_back(1);
  while (columns_.size() <= mark) {
    const auto stride = input_.substr((columns_.size() - 1) * kColumnStride, kColumnStride);
    columns_.push_back(advance_column(stride, columns_.back(), bytes));
  }
  return advance_column(input_.substr(mark * kColumnStride, position % kColumnStride),
                        columns_[mark], bytes);
}

bool Evaluator::looks_behind(const mir::Instr& instr, Position position) const {
  if (instr.classes.empty()) {
    budget_.tick(std::ssize(instr.text) / 16);
    const opt::Pattern letters{.ignore_case = instr.ignore_case};
    const auto fold = [&](char byte) { return letters.fold(byte); };
    return position >= instr.text.size() &&
           std::ranges::equal(input_.substr(position - instr.text.size(), instr.text.size()),
                              instr.text, {}, fold, fold);
  }
  if (position == 0) return false;
  if (versions_.program().module().bytes) {
    return instr.classes[0].contains(static_cast<uint8_t>(input_[position - 1]));
  }
  const Decoded last = decode_utf8_before(input_, position);
  return last.length != 0 && instr.classes[0].contains(last.character);
}

std::optional<int64_t> Evaluator::evaluate(const Slot& slot, const Cursor& at) {
  const auto operand = [&](size_t index) { return value(slot.instr->operands[index]); };
  int64_t result = 0;
  const auto unless = [&](bool overflow) {
    return overflow ? std::nullopt : std::optional(result);
  };
  switch (slot.instr->op) {
    case Op::StmtCurrPos:
      return at.position;
    case Op::StmtOriginPos:
      return at.origin;
    case Op::StmtColumn:
      return column(versions_.program().is_lexical(slot) ? at.position
                                                         : scanner_.skip_layout(at.position));
    case Op::StmtLen:
      return static_cast<int64_t>(capture(slot).size());
    case Op::StmtInt:
      budget_.tick(std::ssize(capture(slot)) / 16);
      return decimal(capture(slot));
    case Op::StmtAdd:
      return unless(__builtin_add_overflow(operand(0), operand(1), &result));
    case Op::StmtSub:
      return unless(__builtin_sub_overflow(operand(0), operand(1), &result));
    case Op::StmtMul:
      return unless(__builtin_mul_overflow(operand(0), operand(1), &result));
    default:
      return version_;
  }
}

bool Evaluator::change_grammar(const Slot& slot) {
  const mir::Instr& instr = *slot.instr;
  if (instr.op == Op::StmtWith) {
    version_ = versions_.with(version_, instr.extension);
  } else if (instr.op == Op::StmtWithout) {
    version_ = versions_.without(version_, instr.callees[0].rule);
  } else if (instr.op == Op::StmtSetGrammar) {
    const auto saved = static_cast<uint64_t>(value(instr.operands[0]));
    if (saved >= versions_.size()) return false;
    version_ = VersionId(saved);
  } else {
    const std::string_view text = capture(slot);
    const auto& compiled = versions_.with_text(version_, text);
    scanner_.update_program();
    if (const auto* diagnostic = std::get_if<Diagnostic>(&compiled)) {
      const auto start = static_cast<Position>(text.data() - input_.data());
      if (start >= bad_extension_.start) bad_extension_ = {start, diagnostic};
      return false;
    }
    version_ = std::get<VersionId>(compiled);
  }
  return true;
}

void Evaluator::pass_parameters(const Slot& branch) {
  scratch_.clear();
  for (const mir::Operand& operand : branch.instr->operands) scratch_.push_back(value(operand));
  const mir::Block& target = versions_.program().module()[branch.rule].blocks[branch.operand];
  for (size_t index = 0; index < scratch_.size(); ++index) {
    assign(target.parameters[index], scratch_[index]);
  }
}

SlotId Evaluator::step(const Slot& slot, const Cursor& at) {
  if (slot.instr == nullptr) return slot.next;
  const mir::Instr& instr = *slot.instr;
  if (instr.op == Op::CtlCompare) {
    const bool holds =
        mir::holds(value(instr.operands[0]), instr.comparison, value(instr.operands[1]));
    return holds ? slot.next : slot.other;
  }
  if (instr.op == Op::CtlLookBehind)
    return looks_behind(instr, at.position) ? slot.next : slot.other;
  if (instr.op == Op::CtlBr) {
    pass_parameters(slot);
  } else if (instr.result.valid()) {
    const std::optional<int64_t> result = evaluate(slot, at);
    if (!result) return opt::Program::kStop;
    assign(instr.result, *result);
  } else if (!change_grammar(slot)) {
    return opt::Program::kStop;
  }
  return slot.next;
}

bool Evaluator::compute(Cursor& at) {
  load(at.frame);
  // A loop of nothing but Compute slots goes back to the engine, which merges equal tasks.
  int steps = 0;
  do {
    at.slot = step(versions_.program()[at.slot], at);
  } while (versions_.program()[at.slot].kind == opt::SlotKind::Compute && ++steps < 64);
  budget_.tick(steps);
  if (at.slot == opt::Program::kStop) return false;

  const auto live = versions_.program().live_values(versions_.program()[at.slot]);
  scratch_.assign(live.empty() ? 0 : live.back() + 1, 0);
  for (const mir::ValueId id : live) scratch_[id] = value({id});
  at.frame = frames_.make(version_, scratch_, at.home);
  return true;
}

std::string_view Evaluator::echoed(const Slot& slot, FrameId frame) {
  if (slot.is(Op::CtlMatchRun)) return {};
  load(frame);
  return capture(slot);
}

bool Evaluator::match_run(const Slot& slot, Cursor& at) {
  const mir::Module& module = versions_.program().module();
  const CharSet& characters = slot.instr->classes[0];
  const bool skips = module.layout.valid() && !versions_.program().is_lexical(slot);
  load(at.frame);
  int64_t left = value(slot.instr->operands[0]);
  if (left < 1) return false;
  if (module.bytes && !skips && characters.covers(0, 0xFF)) {
    const int64_t taken = std::min(left, std::ssize(input_) - at.position);
    at.position += static_cast<Position>(taken);
    left -= taken;
  }
  for (; left > 0; --left) {
    budget_.tick();
    const Position start = skips ? scanner_.skip_layout(at.position) : at.position;
    const Decoded next = read_character(input_, start, module.bytes);
    if (next.length == 0 || !characters.contains(next.character)) return false;
    at.position = start + next.length;
  }
  at.slot = slot.next;
  return true;
}

bool Evaluator::echo(Cursor& at) {
  const Slot& slot = versions_.program()[at.slot];
  if (slot.is(Op::CtlMatchRun)) return match_run(slot, at);
  const std::string_view text = echoed(slot, at.frame);
  const Position start =
      versions_.program().is_lexical(slot) ? at.position : scanner_.skip_layout(at.position);
  budget_.tick(static_cast<int64_t>(text.size() / 64));
  if (!input_.substr(start).starts_with(text)) return false;
  at.slot = slot.next;
  at.position = start + static_cast<Position>(text.size());
  return true;
}

FrameId Evaluator::argument_frame(const Slot& slot, FrameId frame) {
  load(frame);
  scratch_.clear();
  for (const mir::Operand& operand : slot.instr->operands) scratch_.push_back(value(operand));
  return frames_.make(version_, std::span(scratch_).subspan(slot.is(Op::CtlLookSpan) ? 1 : 0));
}

Position Evaluator::span_start(const Slot& guard, const Cursor& at) const {
  const mir::Operand& operand = guard.instr->operands[0];
  const auto values = frames_.values(at.frame);
  int64_t start = operand.constant;
  if (operand.value.valid()) start = operand.value < values.size() ? values[operand.value] : 0;
  return static_cast<Position>(std::clamp<int64_t>(start, at.origin, at.position));
}

forest::SymbolId Evaluator::symbol(forest::Symbols& symbols, mir::RuleId rule, FrameId frame) {
  budget_.tick();
  load(frame);
  values_.resize(versions_.program().module()[rule].parameter_count);
  return symbols.intern(rule, versions_.hash(version_), values_);
}

}  // namespace sevm::runtime
