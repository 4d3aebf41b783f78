// The part of BodyLowering for repetition. Only unrolling makes copies of an operand.
#include <utility>

#include "mir/body_lowering.h"

namespace sevm::mir {

/// The control instruction that decides whether the operand of `?`, `*` or `+` comes (again).
Instr BodyLowering::repeat_or_not(const Expr& expr) {
  if (!expr.possessive) return {.op = Op::CtlFork};
  Instr choose = test(Op::CtlChoose, expr.operands[0]);
  choose.possessive = expr.kind != Expr::Kind::Optional;
  return choose;
}

void BodyLowering::optional(const Expr& expr) {
  Path skipped = split(repeat_or_not(expr));
  lower(expr.operands[0]);
  if (expr.possessive) builder_.emit({.op = Op::StmtCommit});
  join({here(), std::move(skipped)});
}

void BodyLowering::star(const Expr& expr) {
  const Junction loop = begin_loop(expr.operands[0]);
  Path done = split(repeat_or_not(expr));
  lower(expr.operands[0]);
  if (expr.possessive) builder_.emit({.op = Op::StmtCommit});
  builder_.branch(loop.block, arguments_for(loop));
  resume(std::move(done));
}

void BodyLowering::plus(const Expr& operand) {
  const Junction loop = begin_loop(operand);
  lower(operand);
  Path done = split({.op = Op::CtlFork});
  builder_.fall_into(loop.block, arguments_for(loop));
  resume(std::move(done));
}

void BodyLowering::possessive_plus(const Expr& expr) {
  builder_.require(repeat_or_not(expr));
  const Junction loop = begin_loop(expr.operands[0]);
  lower(expr.operands[0]);
  builder_.emit({.op = Op::StmtCommit});
  Path done = split(repeat_or_not(expr));
  builder_.fall_into(loop.block, arguments_for(loop));
  resume(std::move(done));
}

void BodyLowering::separated(const Expr& expr) {
  const Junction loop = begin_loop(expr);
  lower(expr.operands[0]);
  Path done = split({.op = Op::CtlFork});
  lower(expr.operands[1]);
  builder_.fall_into(loop.block, arguments_for(loop));
  resume(std::move(done));
}

void BodyLowering::unrolled(const Expr& expr) {
  const Expr& operand = expr.operands[0];
  const int64_t low = expr.terms.front().constant;
  const int64_t high = expr.terms.back().constant;
  if (expr.unbounded) {
    for (int64_t copy = 1; copy < low; ++copy) lower(operand);
    return low == 0 ? star(expr) : plus(operand);
  }
  std::vector<Path> ends;
  for (int64_t copy = 0; copy < high; ++copy) {
    if (copy >= low) ends.push_back(split({.op = Op::CtlFork}));
    lower(operand);
  }
  ends.push_back(here());
  join(std::move(ends));
}

/// A count of none is a path of its own, so that where it is impossible no analysis sees one.
void BodyLowering::counted(const Expr& expr) {
  const bool ranged = expr.terms.size() == 2;
  const Operand low = integer(expr.terms[0]);
  const Operand high = ranged ? integer(expr.terms[1]) : low;
  require(low, Comparison::GreaterEqual, {});
  if (ranged) require(low, Comparison::LessEqual, high);
  if (!low.value.valid() && low.constant > 0) return count_from_one(expr, low, high);

  const bool exact = !ranged && !expr.unbounded;
  Path none = split(exact ? compare(low, Comparison::Greater, {}) : Instr{.op = Op::CtlFork});
  if (ranged) require(high, Comparison::Greater, {});
  count_from_one(expr, low, high);
  Path some = here();
  resume(std::move(none));
  if (!exact) require(low, Comparison::Equal, {});
  join({std::move(some), here()});
}

void BodyLowering::count_from_one(const Expr& expr, Operand low, Operand high) {
  const Expr& operand = expr.operands[0];
  if (operand.kind == Expr::Kind::Class && expr.terms.size() == 1 && !expr.unbounded) {
    return builder_.require(
        {.op = Op::CtlMatchRun, .operands = {low}, .classes = {operand.characters(bytes_)}});
  }
  ValueId before;
  const Junction loop = begin_loop(expr.operands[0], &before);
  const auto repeat = [&](ValueId count) {
    std::vector<Operand> arguments = arguments_for(loop);
    arguments.push_back({count});
    builder_.branch(loop.block, std::move(arguments));
  };
  lower(expr.operands[0]);
  const ValueId count = builder_.compute(Op::StmtAdd, "count", {{before}, {.constant = 1}});

  if (expr.terms.size() == 2) {
    Path done = split({.op = Op::CtlFork});
    require({count}, Comparison::Less, high);
    repeat(count);
    resume(std::move(done));
    if (low.value.valid() || low.constant > 1) require({count}, Comparison::GreaterEqual, low);
    return;
  }
  Path enough = split(compare({count}, Comparison::Less, low));
  repeat(count);
  resume(std::move(enough));
  if (!expr.unbounded) return;
  Path done = split({.op = Op::CtlFork});
  repeat(before);  // The count stops at the lower bound, so that tasks can merge.
  resume(std::move(done));
}

}  // namespace sevm::mir
