#include "vm/tracer.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/expected.h"
#include "support/sorted.h"

namespace sevm::vm {
namespace {

constexpr size_t kMostNames = 4;
constexpr size_t kLongestText = 40;

std::string listed(std::vector<std::string> names) {
  if (names.size() > kMostNames) {
    names[kMostNames - 1] = fmt::format("{} more", names.size() - kMostNames + 1);
    names.resize(kMostNames);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace

std::string Tracer::name(mir::RuleId rule) const {
  return rule.valid() ? session_.program().module()[rule].name : "(goal)";
}

std::vector<mir::RuleId> Tracer::rules_of(StateId state) const {
  std::vector<mir::RuleId> rules;
  for (const uint32_t item : states_.items(state))
    rules.push_back(session_.program()[opt::Item::slot(item)].rule);
  sort_unique(rules);
  return rules;
}

/// The rules on whose behalf a step is taken.
std::vector<mir::RuleId> Tracer::rules_of(const At& task, const Step& step) const {
  if (step.reduces()) return {step.rule()};
  if (step.action == Action::Dynamic) return {session_.program()[step.slot()].rule};
  if (!step.calls()) return step.state.valid() ? rules_of(step.state) : std::vector<mir::RuleId>();
  std::vector<mir::RuleId> rules;
  for (const uint32_t call : states_.key(step.site()).subspan(1)) {
    rules.push_back(session_.program()[opt::SlotId(call)].rule);
  }
  sort_unique(rules);
  return rules.empty() ? rules_of(task.state) : rules;
}

std::string Tracer::describe(StateId state) const {
  std::vector<std::string> names;
  for (const mir::RuleId rule : rules_of(state)) names.push_back(name(rule));
  return fmt::format("state {} ({})", state.value, listed(std::move(names)));
}

std::string Tracer::callees(SiteId site) const {
  const opt::Program& program = session_.program();
  std::vector<std::string> names;
  for (const uint32_t call : states_.key(site).subspan(1)) {
    names.push_back(runtime::describe(program, program[opt::SlotId(call)].match()));
  }
  sort_unique(names);
  return listed(std::move(names));
}

std::string Tracer::describe(const At& task, const Step& step, const runtime::Token& token) {
  switch (step.action) {
    case Action::Shift: {
      const Position start = session_.scanner.skip_layout(task.position);
      const size_t length = session_.scanner.end_of_group(token, step.group) - start;
      const std::string text =
          start == session_.input.size()
              ? "end of input"
              : quote(session_.input.substr(start, std::min(length, kLongestText)));
      return fmt::format("shift {}{} to {}", text, length > kLongestText ? "..." : "",
                         describe(step.state));
    }
    case Action::Call:
    case Action::CallWith:
      return fmt::format("call {} and suspend; start {}", callees(step.site()),
                         describe(step.state));
    case Action::Reduce:
    case Action::ReduceWith:
    case Action::ReduceLeaf:
      return fmt::format("reduce {} over {}..{}", name(step.rule()), task.origin, task.position);
    case Action::Corner:
      return "resume the left corner in " + describe(step.state);
    case Action::Return:
      return "resume the caller in " + describe(step.state);
    case Action::Goto:
      return "go to " + describe(step.state);
    case Action::Dynamic: {
      const opt::Slot& slot = session_.program()[step.slot()];
      return fmt::format("{} in {}",
                         slot.instr != nullptr ? name_of(slot.instr->op) : "drop dead values",
                         name(slot.rule));
    }
    case Action::Accept:
      return "accept";
    default:
      return "stop: the next token suits nothing here";
  }
}

void Tracer::step(const At& task, const Step& step, const runtime::Token& token, bool alone) {
  say(task.position, [&] {
    return (alone ? "" : fmt::format("task from {}: ", task.origin)) + describe(task, step, token);
  });
  runtime::Profile* profile = session_.profile;
  if (profile == nullptr) return;
  const uint32_t cost = alone ? 1 : runtime::Profile::kGeneralCost;
  uint32_t& here = profile->by_position[session_.scanner.skip_layout(task.position)];
  here += std::min(cost, UINT32_MAX - here);
  profile->by_rule.resize(session_.program().module().rules.size());
  const std::vector<mir::RuleId> rules = rules_of(task, step);
  for (const mir::RuleId rule : rules) {
    if (rule.valid()) profile->by_rule[rule] += cost / static_cast<double>(rules.size());
  }
}

void Tracer::fork(const At& task, const Step& fork, bool settled) {
  say(task.position, [&] {
    return fmt::format("fork of {}: {}", fork.count(),
                       settled ? "the tokens ahead leave one arm" : "tasks now run over the chart");
  });
  if (session_.profile == nullptr || settled) return;
  session_.profile->forks.resize(session_.program().module().rules.size());
  for (uint32_t arm = 0; arm < fork.count(); ++arm) {
    for (const mir::RuleId rule : rules_of(task, automaton_.arm(fork, arm))) {
      if (rule.valid()) ++session_.profile->forks[rule];
    }
  }
}

}  // namespace sevm::vm
