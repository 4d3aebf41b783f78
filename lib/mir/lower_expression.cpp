// The part of BodyLowering for terminals, calls, choices, tests and helpers.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "mir/body_lowering.h"
#include "mir/resolve.h"
#include "support/utf8.h"

namespace sevm::mir {

using Kind = grammar::Expr::Kind;

void BodyLowering::lower(Family& family) {
  const std::vector<std::string> parameters = family.table[family.owner].values;
  BodyLowering body(family, family.owner);
  for (size_t i = 0; i < parameters.size(); ++i) body.parameters_.emplace(parameters[i], i);
  body.choice(family.bodies);
  body.finish();
}

BodyLowering::BodyLowering(Family& family, RuleId id)
    : family_(family),
      id_(id),
      rule_(family.table[id]),
      builder_(family.table.edit(id), family.meter),
      paths_(family.meter.budget()),
      bytes_(family.table.module().bytes) {}

void BodyLowering::finish() {
  builder_.emit({.op = Op::StmtReduce, .callees = {{id_}}});
  builder_.end({.op = Op::CtlStop});
  builder_.finish();
}

void BodyLowering::lower(const Expr& expr) {
  const Place outer = builder_.place();
  builder_.set_place(expr.place);
  dispatch(expr);
  builder_.set_place(outer);
}

void BodyLowering::dispatch(const Expr& expr) {
  switch (expr.kind) {
    case Kind::Empty:
      return;
    case Kind::Literal:
      return literal(expr);
    case Kind::Class:
      return builder_.require({.op = Op::CtlMatchClass, .classes = {expr.characters(bytes_)}});
    case Kind::Call: {
      std::vector<Operand> arguments;
      for (const Term& term : expr.terms) arguments.push_back(integer(term));
      return call(callee_of(expr, family_.table[family_.owner], family_.table),
                  std::move(arguments));
    }
    case Kind::BackReference:
      return builder_.require({.op = Op::CtlMatchDyn, .operands = span_of(expr.name.text)});
    case Kind::Where:
      return where(expr.terms[0]);
    case Kind::Sequence:
      for (const Expr& operand : expr.operands) lower(operand);
      return;
    case Kind::Choice:
      return choice(expr.operands);
    case Kind::OrderedChoice:
      return ordered_choice(expr);
    case Kind::Difference:
      return difference(expr);
    case Kind::Separated:
      return separated(expr);
    case Kind::Optional:
      return optional(expr);
    case Kind::Star:
      return star(expr);
    case Kind::Plus:
      return expr.possessive ? possessive_plus(expr) : plus(expr.operands[0]);
    case Kind::Counted:
      return family_.usages.unrolls(expr) ? unrolled(expr) : counted(expr);
    case Kind::LookAhead:
      return look_ahead(expr);
    case Kind::LookBehind:
      return look_behind(expr);
    case Kind::Capture:
      return capture(expr);
    case Kind::Label:
      return label(expr);
    case Kind::With:
    case Kind::WithText:
    case Kind::Without:
      return change_grammar(expr);
  }
}

void BodyLowering::literal(const Expr& expr) {
  const std::string& text = expr.literal(bytes_);
  if (expr.ignore_case) {
    builder_.require({.op = Op::CtlMatchLiteral, .text = text, .ignore_case = true});
    return;
  }
  for (size_t at = 0; at < text.size();) {
    const size_t length = bytes_ ? 1 : decode_utf8(text, at).length;
    builder_.require({.op = Op::CtlMatchChar, .text = text.substr(at, length), .joined = at != 0});
    at += length;
  }
}

void BodyLowering::call(Callee callee, std::vector<Operand> arguments) {
  const BlockId next = builder_.make_block();
  builder_.emit({.op = Op::StmtCallRuleDyn, .operands = std::move(arguments), .callees = {callee}});
  builder_.end({.op = Op::CtlMatchSym, .callees = {callee}, .targets = {next}});
  builder_.enter(next);
}

void BodyLowering::choice(std::span<const Expr> arms) {
  if (arms.size() == 1) return lower(arms[0]);
  std::vector<BlockId> starts(arms.size());
  std::ranges::generate(starts, [&] { return builder_.make_block(); });
  builder_.end({.op = Op::CtlFork, .targets = starts});
  const Captures before = captures_;
  std::vector<Path> ends;
  for (size_t i = 0; i < arms.size(); ++i) {
    resume({starts[i], before});
    lower(arms[i]);
    ends.push_back(here());
  }
  join(std::move(ends));
}

void BodyLowering::ordered_choice(const Expr& expr) {
  std::vector<Path> ends;
  for (const Expr& arm : std::span(expr.operands).first(expr.operands.size() - 1)) {
    builder_.set_place(arm.place);
    Path otherwise = split(test(Op::CtlChoose, arm));
    lower(arm);
    builder_.emit({.op = Op::StmtCommit});
    ends.push_back(here());
    resume(std::move(otherwise));
  }
  builder_.set_place(expr.place);
  lower(expr.operands.back());
  ends.push_back(here());
  join(std::move(ends));
}

void BodyLowering::difference(const Expr& expr) {
  const ValueId start = builder_.compute(Op::StmtCurrPos, "start");
  lower(expr.operands[0]);
  for (const Expr& excluded : std::span(expr.operands).subspan(1)) {
    builder_.set_place(excluded.place);
    Instr look = test(Op::CtlLookSpan, excluded);
    look.operands.insert(look.operands.begin(), {start});
    const BlockId next = builder_.make_block();
    look.targets = {builder_.stop(), next};
    builder_.end(std::move(look));
    builder_.enter(next);
  }
}

void BodyLowering::look_ahead(const Expr& expr) {
  Instr look = test(Op::CtlLookAhead, expr.operands[0]);
  const BlockId next = builder_.make_block();
  look.targets = {next, builder_.stop()};
  if (expr.negated) std::ranges::reverse(look.targets);
  builder_.end(std::move(look));
  builder_.enter(next);
}

void BodyLowering::look_behind(const Expr& expr) {
  const BlockId next = builder_.make_block();
  const BlockId stop = builder_.stop();
  test_behind(expr.operands[0], expr.negated ? stop : next);
  builder_.fall_into(expr.negated ? next : stop, {});
  builder_.enter(next);
}

/// Goes to `found` if the text ends with `operand`, and otherwise goes on.
void BodyLowering::test_behind(const Expr& operand, BlockId found) {
  if (operand.kind == Kind::Choice) {
    for (const Expr& each : operand.operands) test_behind(each, found);
    return;
  }
  Instr look = {.op = Op::CtlLookBehind};
  if (operand.kind == Kind::Class) {
    look.classes = {operand.characters(bytes_)};
  } else if (operand.kind == Kind::Literal) {
    look.text = operand.literal(bytes_);
    look.ignore_case = operand.ignore_case;
  } else {
    look = compare({}, Comparison::Equal, {});  // Every text ends with the empty one.
  }
  const BlockId next = builder_.make_block();
  look.targets = {found, next};
  builder_.end(std::move(look));
  builder_.enter(next);
}

void BodyLowering::capture(const Expr& expr) {
  const std::string& name = expr.name.text;
  // Only the first block is never returned to: a loop enters a block of its own.
  const bool at_origin = builder_.current() == BlockId(0);
  const ValueId start = at_origin ? ValueId() : builder_.compute(Op::StmtCurrPos, name + "_start");
  lower(expr.operands[0]);
  captures_[name] = {start, builder_.compute(Op::StmtCurrPos, name + "_end")};
}

void BodyLowering::change_grammar(const Expr& expr) {
  const std::string& name = expr.name.text;
  const ValueId outer = builder_.compute(Op::StmtCurrGrammar, "grammar");
  if (expr.kind == Kind::With) {
    builder_.emit({.op = Op::StmtWith, .extension = family_.table.find_extension(name)});
  } else if (expr.kind == Kind::WithText) {
    builder_.emit({.op = Op::StmtWithText, .operands = span_of(name)});
  } else {
    builder_.emit({.op = Op::StmtWithout, .callees = {{family_.table.find(name)}}});
  }
  lower(expr.operands[0]);
  builder_.emit({.op = Op::StmtSetGrammar, .operands = {{outer}}});
}

void BodyLowering::label(const Expr& expr) {
  const Expr& operand = expr.operands[0];
  if (rule_.lexical || rule_.kind == RuleKind::Predicate) return lower(operand);

  const auto [entry, fresh] = family_.labels.try_emplace(family_.usages.shape_of(expr));
  auto& [first, close] = entry->second;
  if (fresh) {
    const std::string& name = expr.name.text;
    const uint32_t count = ++family_.label_counts[name];
    const std::string suffix = count == 1 ? name : fmt::format("{}.{}", name, count);
    if (shares_values(operand)) {
      first = add_helper(RuleKind::LabelOpen, suffix + ".open", expr);
      close = add_helper(RuleKind::LabelClose, suffix + ".close", expr);
      for (const RuleId empty : {first, close}) BodyLowering(family_, empty).finish();
    } else {
      first = add_helper(RuleKind::Label, suffix, expr);
      BodyLowering helper(family_, first);
      helper.lower(operand);
      helper.finish();
    }
  }
  call({first}, {});
  if (!close.valid()) return;
  lower(operand);
  call({close}, {});
}

/// Whether `expr` reads a value from outside, or sets a capture that is read outside.
bool BodyLowering::shares_values(const Expr& expr) {
  const Usage& inside = family_.usages.of(expr);
  const auto reads = [](const Usage& usage, std::string_view capture) {
    const auto found = usage.reads.find(capture);
    return found == usage.reads.end() ? 0 : found->second;
  };
  const auto is_read_outside = [&](std::string_view capture) {
    return reads(family_.usages.of(family_.bodies[0]), capture) > reads(inside, capture);
  };
  return !inside.parameters.empty() || !inside.inputs.empty() ||
         std::ranges::any_of(inside.may_set, is_read_outside);
}

RuleId BodyLowering::add_helper(RuleKind kind, const std::string& suffix, const Expr& expr) {
  const Rule& owner = family_.table[family_.owner];
  family_.meter.hold(2 * sizeof(Rule) + owner.name.size() + 2 * suffix.size());
  return family_.table.add_helper(family_.owner,
                                  {.name = owner.name + "." + suffix,
                                   .kind = kind,
                                   .label = kind == RuleKind::Predicate ? "" : expr.name.text,
                                   .lexical = owner.lexical,
                                   .extension = owner.extension,
                                   .place = expr.place});
}

Instr BodyLowering::test(Op op, const Expr& expr) {
  Instr instr = {.op = op, .callees = {{predicate(expr)}}};
  const Usage& usage = family_.usages.of(expr);
  for (const std::string_view name : usage.parameters) {
    instr.operands.push_back({parameters_.at(name)});
  }
  for (const auto& input : usage.inputs) {
    for (const Operand& end : span_of(input.first)) instr.operands.push_back(end);
  }
  return instr;
}

RuleId BodyLowering::predicate(const Expr& expr) {
  const auto [entry, fresh] = family_.predicates.try_emplace(&expr);
  if (!fresh) return entry->second;
  const RuleId id =
      add_helper(RuleKind::Predicate, std::to_string(family_.predicates.size()), expr);
  entry->second = id;

  Rule& rule = family_.table.edit(id);
  const auto add_parameter = [&](std::string_view name, std::string_view suffix) {
    rule.values.push_back(fmt::format("{}{}", name, suffix));
    return ValueId(rule.parameter_count++);
  };
  std::map<std::string_view, ValueId> parameters;
  Captures captures;
  const Usage& usage = family_.usages.of(expr);
  for (const std::string_view name : usage.parameters) parameters[name] = add_parameter(name, "");
  for (const auto& [name, place] : usage.inputs) {
    captures[name] = {add_parameter(name, "_start"), add_parameter(name, "_end")};
  }

  BodyLowering helper(family_, id);
  helper.parameters_ = std::move(parameters);
  helper.captures_ = std::move(captures);
  helper.lower(expr);
  helper.finish();
  return id;
}

}  // namespace sevm::mir
