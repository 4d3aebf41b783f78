// The part of BodyLowering for integers and conditions, and for carrying captures in SSA form.
#include <algorithm>
#include <compare>
#include <utility>

#include "mir/body_lowering.h"
#include "mir/footprint.h"

namespace sevm::mir {
namespace {

Comparison comparison_of(grammar::Term::Kind kind) {
  switch (kind) {
    case grammar::Term::Kind::NotEqual:
      return Comparison::NotEqual;
    case grammar::Term::Kind::Less:
      return Comparison::Less;
    case grammar::Term::Kind::LessEqual:
      return Comparison::LessEqual;
    case grammar::Term::Kind::Greater:
      return Comparison::Greater;
    case grammar::Term::Kind::GreaterEqual:
      return Comparison::GreaterEqual;
    default:
      return Comparison::Equal;
  }
}

}  // namespace

Operand BodyLowering::integer(const Term& term) {
  const auto arithmetic = [&](Op op, const std::string& name) {
    return Operand{
        builder_.compute(op, name, {integer(term.operands[0]), integer(term.operands[1])})};
  };
  const std::string& name = term.name.text;
  switch (term.kind) {
    case grammar::Term::Kind::Parameter:
      return {parameters_.at(name)};
    case grammar::Term::Kind::Len:
      return {builder_.compute(Op::StmtLen, name + "_len", span_of(name))};
    case grammar::Term::Kind::Int:
      return {builder_.compute(Op::StmtInt, name + "_int", span_of(name))};
    case grammar::Term::Kind::Column:
      return {builder_.compute(Op::StmtColumn, "column")};
    case grammar::Term::Kind::Add:
      return arithmetic(Op::StmtAdd, "sum");
    case grammar::Term::Kind::Sub:
      return arithmetic(Op::StmtSub, "difference");
    case grammar::Term::Kind::Mul:
      return arithmetic(Op::StmtMul, "product");
    default:
      return {.constant = term.constant};
  }
}

void BodyLowering::condition(const Term& term, BlockId yes, BlockId no) {
  if (term.kind == grammar::Term::Kind::And || term.kind == grammar::Term::Kind::Or) {
    const BlockId undecided = builder_.make_block();
    const bool both = term.kind == grammar::Term::Kind::And;
    condition(term.operands[0], both ? undecided : yes, both ? no : undecided);
    builder_.enter(undecided);
    condition(term.operands[1], yes, no);
    return;
  }
  const Operand left = integer(term.operands[0]);
  Instr test = compare(left, comparison_of(term.kind), integer(term.operands[1]));
  test.targets = {yes, no};
  builder_.end(std::move(test));
}

void BodyLowering::where(const Term& term) {
  const BlockId next = builder_.make_block();
  condition(term, next, builder_.stop());
  builder_.enter(next);
}

Instr BodyLowering::compare(Operand left, Comparison comparison, Operand right) {
  return {.op = Op::CtlCompare, .operands = {left, right}, .comparison = comparison};
}

void BodyLowering::require(Operand left, Comparison comparison, Operand right) {
  const bool constant = !left.value.valid() && !right.value.valid();
  if (constant && holds(left.constant, comparison, right.constant)) return;
  builder_.require(compare(left, comparison, right));
}

std::vector<Operand> BodyLowering::span_of(std::string_view capture) {
  auto [start, end] = captures_.at(capture);
  if (!start.valid()) start = builder_.compute(Op::StmtOriginPos, std::string(capture) + "_start");
  return {{start}, {end}};
}

BodyLowering::Path BodyLowering::path_to(BlockId block) {
  paths_.add(2 * sizeof(Path) + captures_.size() * kBytesPerTreeNode);
  return {block, captures_};
}

void BodyLowering::resume(Path path) {
  builder_.enter(path.block);
  captures_ = std::move(path.captures);
}

BodyLowering::Path BodyLowering::split(Instr control) {
  const BlockId first = builder_.make_block();
  const BlockId second = builder_.make_block();
  control.targets = {first, second};
  builder_.end(std::move(control));
  builder_.enter(first);
  return path_to(second);
}

void BodyLowering::join(std::vector<Path> paths) {
  if (paths.size() == 1) return resume(std::move(paths[0]));
  Junction junction = {builder_.make_block()};
  Captures common = paths[0].captures;
  std::set<std::string_view> differing;
  for (const Path& path : paths) {
    paths_.budget().tick(std::ssize(common));
    std::erase_if(common, [&](const auto& entry) {
      const auto own = path.captures.find(entry.first);
      if (own == path.captures.end()) return true;
      if (own->second != entry.second) differing.insert(entry.first);
      return false;
    });
  }
  for (const std::string_view capture : differing) {
    if (common.contains(capture)) junction.passed.push_back(capture);
  }
  for (Path& path : paths) {
    resume(std::move(path));
    builder_.fall_into(junction.block, arguments_for(junction));
  }
  captures_ = std::move(common);
  receive(junction);
}

BodyLowering::Junction BodyLowering::begin_loop(const Expr& body, ValueId* counter) {
  Junction loop = {builder_.make_block()};
  for (const std::string_view capture : family_.usages.of(body).may_set) {
    if (captures_.contains(capture)) loop.passed.push_back(capture);
  }
  std::vector<Operand> arguments = arguments_for(loop);
  if (counter != nullptr) arguments.push_back({.constant = 0});
  builder_.fall_into(loop.block, std::move(arguments));
  receive(loop);
  if (counter != nullptr) *counter = builder_.add_parameter(loop.block, "count");
  return loop;
}

std::vector<Operand> BodyLowering::arguments_for(const Junction& junction) {
  std::vector<Operand> arguments;
  for (const std::string_view capture : junction.passed) {
    for (const Operand& end : span_of(capture)) arguments.push_back(end);
  }
  return arguments;
}

void BodyLowering::receive(const Junction& junction) {
  builder_.enter(junction.block);
  for (const std::string_view capture : junction.passed) {
    captures_[capture] = {builder_.add_parameter(junction.block, std::string(capture) + "_start"),
                          builder_.add_parameter(junction.block, std::string(capture) + "_end")};
  }
}

}  // namespace sevm::mir
