// The meaning of each expression, as what it does to a thread in one step.
#include <algorithm>

#include "reference/recognizer.h"
#include "reference/rules.h"

namespace sevm::reference {
namespace {

Task matching(const Expr& expr) { return {Task::Kind::Match, &expr}; }
Task denying(const Expr& expr) { return {Task::Kind::Deny, &expr}; }
Task repeating(const Expr& expr, int64_t least, int64_t most) {
  return {Task::Kind::Repeat, &expr, least, most};
}

std::optional<int64_t> decimal(const std::string& text) {
  if (text.empty()) return std::nullopt;
  int64_t value = 0;
  for (const char digit : text) {
    if (digit < '0' || digit > '9' || __builtin_mul_overflow(value, 10, &value) ||
        __builtin_add_overflow(value, digit - '0', &value)) {
      return std::nullopt;
    }
  }
  return value;
}

std::optional<int64_t> apply(Term::Kind kind, int64_t left, int64_t right) {
  int64_t value = 0;
  switch (kind) {
    case Term::Kind::Add:
      return __builtin_add_overflow(left, right, &value) ? std::nullopt : std::optional(value);
    case Term::Kind::Sub:
      return __builtin_sub_overflow(left, right, &value) ? std::nullopt : std::optional(value);
    case Term::Kind::Mul:
      return __builtin_mul_overflow(left, right, &value) ? std::nullopt : std::optional(value);
    case Term::Kind::Equal:
      return left == right;
    case Term::Kind::NotEqual:
      return left != right;
    case Term::Kind::Less:
      return left < right;
    case Term::Kind::LessEqual:
      return left <= right;
    case Term::Kind::Greater:
      return left > right;
    case Term::Kind::GreaterEqual:
      return left >= right;
    default:  // `&&` and `||`, where the left side did not decide.
      return right;
  }
}

}  // namespace

void Recognizer::perform(const Task& task, Step& step) {
  const size_t here = step.rest.position;
  const Scope* scope = step.rest.scope;
  switch (task.kind) {
    case Task::Kind::Match:
      match(*task.expr, step);
      break;
    case Task::Kind::Repeat:
      if (task.least == 0) step.then();
      if (task.most > 0) {
        step.then({matching(*task.expr),
                   repeating(*task.expr, std::max<int64_t>(task.least - 1, 0),
                             task.most == kUnbounded ? kUnbounded : task.most - 1)});
      }
      break;
    case Task::Kind::More:
      step.then();
      step.then({matching(task.expr->operands[1]), matching(task.expr->operands[0]), task});
      break;
    case Task::Kind::Deny:
      if (solve({here, task.expr, scope}).ends.empty()) step.then();
      break;
    case Task::Kind::Except:
      if (!solve({task.position, task.expr, scope}).ends.contains(here)) step.then();
      break;
    case Task::Kind::Capture: {
      const size_t start = std::min(next_terminal({task.position, scope}), here);
      Scope changed = *scope;
      changed.captures[task.expr->name.text] = input_.substr(start, here - start);
      step.then().scope = intern(changed);
      break;
    }
    case Task::Kind::Restore: {
      Scope changed = *scope;
      changed.version = task.scope->version;
      step.then().scope = intern(changed);
      break;
    }
    case Task::Kind::Close:
      if (here == task.position) step.then({}, Child{Child::Kind::Close});
      break;
  }
}

void Recognizer::match(const Expr& expr, Step& step) {
  const size_t here = step.rest.position;
  const std::vector<Expr>& operands = expr.operands;
  std::vector<Task> tasks;
  switch (expr.kind) {
    case Expr::Kind::Empty:
      step.then();
      break;
    case Expr::Kind::Literal:
    case Expr::Kind::Class:
    case Expr::Kind::BackReference:
      terminal(expr, step);
      break;
    case Expr::Kind::Call:
      call(expr, step);
      break;
    case Expr::Kind::Where:
      if (evaluate(expr.terms[0], step.rest).value_or(0) != 0) step.then();
      break;
    case Expr::Kind::Sequence:
      for (const Expr& operand : operands) tasks.push_back(matching(operand));
      step.then(tasks);
      break;
    case Expr::Kind::Choice:
      for (const Expr& operand : operands) step.then({matching(operand)});
      break;
    case Expr::Kind::OrderedChoice:
      for (const Expr& operand : operands) {
        tasks.push_back(matching(operand));
        step.then(tasks);
        tasks.back() = denying(operand);
      }
      break;
    case Expr::Kind::Difference:
      for (const Expr& operand : operands) {
        tasks.push_back({.kind = Task::Kind::Except, .expr = &operand, .position = here});
      }
      tasks.front() = matching(operands.front());
      step.then(tasks);
      break;
    case Expr::Kind::Separated:
      step.then({matching(operands[0]), {Task::Kind::More, &expr}});
      break;
    case Expr::Kind::Optional:
    case Expr::Kind::Star:
    case Expr::Kind::Plus:
      repeat(expr, step);
      break;
    case Expr::Kind::Counted:
      count(expr, step);
      break;
    case Expr::Kind::LookAhead:
      if (solve({here, &operands[0], step.rest.scope}).ends.empty() == expr.negated) step.then();
      break;
    case Expr::Kind::LookBehind:
      if (ends_with(operands[0], here) != expr.negated) step.then();
      break;
    case Expr::Kind::Capture:
      step.then(
          {matching(operands[0]), {.kind = Task::Kind::Capture, .expr = &expr, .position = here}});
      break;
    case Expr::Kind::Label:
      label(expr, step);
      break;
    case Expr::Kind::With:
    case Expr::Kind::WithText:
    case Expr::Kind::Without:
      change_version(expr, step);
      break;
  }
}

void Recognizer::repeat(const Expr& expr, Step& step) {
  const Expr& body = expr.operands[0];
  if (expr.kind == Expr::Kind::Optional) {
    step.then({matching(body)});
    step.then(expr.possessive ? std::vector{denying(body)} : std::vector<Task>{});
    return;
  }
  std::vector<Task> tasks = {repeating(body, expr.kind == Expr::Kind::Plus ? 1 : 0, kUnbounded)};
  if (expr.possessive) tasks.push_back(denying(body));
  step.then(tasks);
}

void Recognizer::count(const Expr& expr, Step& step) {
  const auto least = evaluate(expr.terms.front(), step.rest);
  const auto most = expr.unbounded ? kUnbounded : evaluate(expr.terms.back(), step.rest);
  if (least && most && std::max<int64_t>(*least, 0) <= *most) {
    step.then({repeating(expr.operands[0], std::max<int64_t>(*least, 0), *most)});
  }
}

void Recognizer::call(const Expr& expr, Step& step) {
  const Scope& caller = *step.rest.scope;
  Scope callee{.version = caller.version};
  for (const Term& term : expr.terms) {
    const auto argument = evaluate(term, step.rest);
    if (!argument) return;
    callee.arguments.push_back(*argument);
  }
  const size_t here = step.rest.position;
  for (const Rule* rule : callees(grammar_, expr, caller)) {
    callee.rule = rule;
    callee.lexical = rule->kind == Rule::Kind::Token;
    if (callee.lexical && !caller.lexical) {
      token(callee, step);
      continue;
    }
    const Scope* scope = intern(callee);
    const Answer& answer = consult({here, &rule->body, scope});
    step.furthest = std::max(step.furthest, answer.furthest);
    for (const size_t end : answer.ends) {
      step.then({}, Child{Child::Kind::Node, here, end, scope}).position = end;
    }
  }
}

// Picking compares a label's span before its children, so the thread guesses where it will end.
void Recognizer::label(const Expr& expr, Step& step) {
  const Scope& scope = *step.rest.scope;
  if (scope.lexical) {
    step.then({matching(expr.operands[0])});
    return;
  }
  const std::vector<const Expr*> labels = labels_of(*scope.rule);
  const auto first = std::ranges::find_if(labels, [&](auto* other) { return alike(*other, expr); });
  Child open{.kind = Child::Kind::Open,
             .start = step.rest.position,
             .scope = intern({.rule = scope.rule, .version = scope.version}),
             .label = static_cast<size_t>(first - labels.begin()) + 1};
  for (open.end = open.start; open.end <= input_.size(); ++open.end) {
    step.then({matching(expr.operands[0]), {.kind = Task::Kind::Close, .position = open.end}},
              open);
  }
}

void Recognizer::change_version(const Expr& expr, Step& step) {
  Scope changed = *step.rest.scope;
  Version& version = changed.version;
  if (expr.kind == Expr::Kind::With) {
    version.extensions.insert(expr.name.text);
  } else if (expr.kind == Expr::Kind::Without) {
    version.removed.insert(&rule_named(grammar_, expr.name.text, changed));
  } else if (const auto extended = texts_.extend(version, changed.captures.at(expr.name.text))) {
    version = *extended;
  } else {
    return;
  }
  step.then({matching(expr.operands[0]), {.kind = Task::Kind::Restore, .scope = step.rest.scope}})
      .scope = intern(changed);
}

/// Nothing if the path fails. A condition is 1 or 0.
std::optional<int64_t> Recognizer::evaluate(const Term& term, const Thread& thread) {
  const Scope& scope = *thread.scope;
  switch (term.kind) {
    case Term::Kind::Constant:
      return term.constant;
    case Term::Kind::Parameter: {
      const auto& names = scope.rule->parameters;
      const auto name = std::ranges::find(names, term.name.text, &grammar::Name::text);
      return scope.arguments.at(name - names.begin());
    }
    case Term::Kind::Len:
      return scope.captures.at(term.name.text).size();
    case Term::Kind::Int:
      return decimal(scope.captures.at(term.name.text));
    case Term::Kind::Column:
      return column_of(next_terminal(thread));
    default:
      break;
  }
  const auto left = evaluate(term.operands[0], thread);
  if (!left) return std::nullopt;
  if (term.kind == (*left != 0 ? Term::Kind::Or : Term::Kind::And)) return left;
  const auto right = evaluate(term.operands[1], thread);
  return right ? apply(term.kind, *left, *right) : std::nullopt;
}

}  // namespace sevm::reference
