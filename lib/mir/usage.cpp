#include "mir/usage.h"

#include <fmt/core.h>

#include <algorithm>

#include "mir/footprint.h"

namespace sevm::mir {
namespace {

using grammar::Expr;
using grammar::Term;
using Kind = Expr::Kind;

constexpr int64_t kMaxCopies = 64;
constexpr size_t kMaxUnrolledSize = 1024;

void read(Usage& usage, const grammar::Name& capture) {
  usage.inputs.emplace(capture.text, capture.place);
  ++usage.reads[capture.text];
}

void read(Usage& usage, const Term& term) {
  if (term.kind == Term::Kind::Parameter) usage.parameters.insert(term.name.text);
  if (term.kind == Term::Kind::Len || term.kind == Term::Kind::Int) read(usage, term.name);
  for (const Term& operand : term.operands) read(usage, operand);
  ++usage.size;
}

/// Adds a part that runs after what `usage` has so far.
void append(Usage& usage, const Usage& part, bool visible_after) {
  usage.parameters.insert(part.parameters.begin(), part.parameters.end());
  for (const auto& input : part.inputs) {
    if (!usage.always_sets.contains(input.first)) usage.inputs.insert(input);
  }
  for (const auto& [capture, count] : part.reads) usage.reads[capture] += count;
  if (visible_after) usage.may_set.insert(part.may_set.begin(), part.may_set.end());
  usage.size += part.size;
}

/// Whether the captures of an operand are visible after the expression.
bool exports(const Expr& expr, size_t operand) {
  return expr.kind != Kind::LookAhead && (expr.kind != Kind::Difference || operand == 0);
}

/// Whether every path through the expression goes through an operand.
bool always_runs(const Expr& expr, size_t operand) {
  switch (expr.kind) {
    case Kind::Choice:
    case Kind::OrderedChoice:
    case Kind::Optional:
    case Kind::Star:
      return false;
    case Kind::Separated:
      return operand == 0;
    case Kind::Counted:
      return constant_bounds(expr).low.value_or(0) > 0;
    default:
      return true;
  }
}

void spell(std::string& key, const Term& term) {
  key += fmt::format("({} {} {}", static_cast<int>(term.kind), term.constant, term.name.text);
  for (const Term& operand : term.operands) spell(key, operand);
  key += ')';
}

}  // namespace

ConstantBounds constant_bounds(const Expr& counted) {
  const auto constant = [](const Term& term) {
    return term.kind == Term::Kind::Constant ? std::optional(term.constant) : std::nullopt;
  };
  return {constant(counted.terms.front()), constant(counted.terms.back())};
}

const Usage& Usages::of(const Expr& expr) {
  if (const auto known = usages_.find(&expr); known != usages_.end()) return known->second;
  const Usage& usage = usages_.emplace(&expr, work_out(expr)).first->second;
  const size_t names = usage.parameters.size() + usage.inputs.size() + usage.may_set.size() +
                       usage.always_sets.size() + usage.reads.size();
  charge_.add(sizeof(Usage) + (1 + names) * kBytesPerTreeNode);
  return usage;
}

Usage Usages::work_out(const Expr& expr) {
  Usage usage;
  usage.size += expr.text.size();
  for (const Term& term : expr.terms) read(usage, term);
  if (expr.kind == Kind::BackReference || expr.kind == Kind::WithText) read(usage, expr.name);
  for (size_t i = 0; i < expr.operands.size(); ++i) {
    const Usage& part = of(expr.operands[i]);
    append(usage, part, exports(expr, i));
    if (exports(expr, i) && always_runs(expr, i)) {
      usage.always_sets.insert(part.always_sets.begin(), part.always_sets.end());
    }
  }

  if (expr.kind == Kind::Capture) {
    usage.may_set.insert(expr.name.text);
    usage.always_sets.insert(expr.name.text);
  } else if (expr.kind == Kind::Choice || expr.kind == Kind::OrderedChoice) {
    for (const std::string_view capture : usage.may_set) {
      const auto sets = [&](const Expr& arm) { return of(arm).always_sets.contains(capture); };
      if (std::ranges::all_of(expr.operands, sets)) usage.always_sets.insert(capture);
    }
  } else if (expr.kind == Kind::Counted && unrolls(expr)) {
    usage.size = 1 + static_cast<size_t>(expr.terms.back().constant) * of(expr.operands[0]).size;
  }
  return usage;
}

/// `A{0}` is not unrolled away, since its literals still compete in the longest match.
bool Usages::unrolls(const Expr& counted) {
  const auto [low, high] = constant_bounds(counted);
  if (!low || !high || *low > *high || *high > kMaxCopies) return false;
  if (*high == 0 && !counted.unbounded) return false;
  return *high <= 1 ||

         static_cast<size_t>(*high) * of(counted.operands[0]).size <= kMaxUnrolledSize;
}

size_t Usages::shape_of(const Expr& expr) {
  if (const auto known = shapes_.find(&expr); known != shapes_.end()) return known->second;
  std::string key = fmt::format("{} {:d}{:d}{:d}{:d}{:d} {} {} {} {}", static_cast<int>(expr.kind),
                                expr.ignore_case, expr.negated, expr.possessive, expr.unbounded,
                                expr.associative, expr.minimum.value_or(UINT32_MAX), expr.name.text,
                                quote(expr.text), quote(expr.byte_text));
  for (const auto [first, last] : expr.listed.ranges()) {
    key += fmt::format(" {}-{}", uint32_t{first}, uint32_t{last});
  }
  for (const Term& term : expr.terms) spell(key, term);
  for (const Expr& operand : expr.operands) key += fmt::format(" #{}", shape_of(operand));
  charge_.add(key.size() + 2 * kBytesPerTreeNode);
  const size_t shape = shape_numbers_.emplace(std::move(key), shape_numbers_.size()).first->second;
  shapes_.emplace(&expr, shape);
  return shape;
}

}  // namespace sevm::mir
