#include "runtime/expected.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "mir/rule_table.h"
#include "opt/closure.h"
#include "runtime/operands.h"
#include "support/sorted.h"
#include "support/utf8.h"

namespace sevm::runtime {
namespace {

using opt::Item;
using opt::Program;
using opt::SlotId;
using opt::SlotKind;
using opt::Terminal;

constexpr size_t kMostListed = 8;
constexpr size_t kFewEnough = 6;
constexpr size_t kLongestEcho = 40;
constexpr int64_t kTicksPerName = 16;
/// How many slots the search for rules to name may visit.
constexpr int64_t kSearchFuel = 2'000'000;

std::string describe_class(const CharSet& set, bool bytes) {
  const CharSet others = set.complement(bytes ? 0xFF : kLastCharacter);
  if (others.empty()) return "any character";
  const bool negated = others.ranges().size() < set.ranges().size() || set.contains(kLastCharacter);
  const auto& ranges = (negated ? others : set).ranges();
  std::string text = negated ? "^" : "";
  const auto put = [&](char32_t character) {
    std::string one(bytes ? 1 : 0, static_cast<char>(character));
    if (!bytes) append_utf8(one, character);
    const std::string quoted = quote(one);
    text +=
        (character == '-' || character == '^' ? "\\" : "") + quoted.substr(1, quoted.size() - 2);
  };
  for (size_t index = 0; index < std::min(ranges.size(), kMostListed); ++index) {
    put(ranges[index].first);
    if (ranges[index].last > ranges[index].first + 1) text += '-';
    if (ranges[index].last > ranges[index].first) put(ranges[index].last);
  }
  return fmt::format("r\"{}{}\"", text, ranges.size() > kMostListed ? "..." : "");
}

std::string describe_wanted(const Program& program, const Failures::Wanted& wanted) {
  const opt::Slot& slot = program[wanted.slot];
  if (slot.kind == SlotKind::Terminal) return describe(program, slot.terminal());
  if (slot.is(mir::Op::CtlMatchRun))
    return describe_class(slot.instr->classes[0], program.module().bytes);
  if (slot.kind == SlotKind::Echo) return quote(wanted.echo.substr(0, kLongestEcho));
  return program.module()[program[slot.match()].rule].name;
}

void tidy(std::vector<std::string>& names) {
  sort_unique(names);
  // Names before punctuation: they say more.
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string& name) { return name[0] != '"'; });
}

std::string listed(std::vector<std::string> names) {
  if (names.size() > kMostListed) {
    const size_t more = names.size() - (kMostListed - 1);
    names.resize(kMostListed - 1);
    names.push_back(fmt::format("{} more", more));
  }
  if (names.size() == 1) return names[0];
  return fmt::format("{} or {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

/// A rule, all of whose first terminals were wanted.
struct Group {
  std::string name;
  std::vector<uint32_t> terminals;  // By their numbers among the names.
  size_t size = 0;  // Of its closure: of two rules that start alike, the smaller is the inner one.
};

/// `wanted` gives the number of each slot's terminal.
std::vector<Group> find_groups(const Program& program, const std::map<SlotId, uint32_t>& wanted,
                               Budget& budget) {
  const opt::Version version;
  opt::Closure closure(budget);
  std::vector<Group> groups;
  std::vector<SlotId> seeds;
  int64_t fuel = kSearchFuel;
  for (opt::MatchId match(0); match < program.match_count() && fuel > 0; ++match.value) {
    const mir::Rule& rule = program.module()[program[match].rule];
    if (!mir::is_named(rule) || rule.lexical || rule.name.starts_with('_')) continue;
    seeds.clear();
    version.for_each_member(program, match,
                            [&](auto member) { seeds.push_back(program.entry(member)); });
    const auto items = closure({program, version, true}, seeds);
    fuel -= std::ssize(items);
    Group group{rule.name, {}, items.size()};
    const bool all_wanted = std::ranges::all_of(items, [&](uint32_t item) {
      if (program[Item::slot(item)].kind != SlotKind::Terminal) return true;
      const auto found = wanted.find(Item::slot(item));
      if (found != wanted.end()) group.terminals.push_back(found->second);
      return found != wanted.end();
    });
    if (!all_wanted) continue;
    sort_unique(group.terminals);
    groups.push_back(std::move(group));
  }
  return groups;
}

/// The group with the most terminals that are not `covered`, if it has enough to be worth naming.
const Group* best_group(const std::vector<Group>& groups, const std::vector<bool>& covered) {
  constexpr ptrdiff_t kWorthNaming = 3;
  const Group* best = nullptr;
  ptrdiff_t most = 0;
  for (const Group& group : groups) {
    const auto news =
        std::ranges::count_if(group.terminals, [&](uint32_t t) { return !covered[t]; });
    const bool tie = best != nullptr && news == most;
    if (tie ? std::tie(group.size, group.name) < std::tie(best->size, best->name) : news > most) {
      best = &group;
      most = news;
    }
  }
  return most >= kWorthNaming ? best : nullptr;
}

}  // namespace

std::string describe(const Program& program, opt::TerminalId id) {
  const Terminal& terminal = program[id];
  switch (terminal.kind) {
    case Terminal::Kind::Token:
      return program.module()[terminal.token].name;
    case Terminal::Kind::Literal:
      return (program.pattern(id).ignore_case ? "i" : "") + quote(program.pattern(id).text);
    case Terminal::Kind::Class:
      return describe_class(program.pattern(id).characters, program.module().bytes);
    default:
      return "end of input";
  }
}

std::string describe(const Program& program, opt::MatchId id) {
  const auto [rule, minimum] = program[id];
  return program.module()[rule].name + (minimum == 0 ? "" : fmt::format("^{}", minimum));
}

std::vector<std::string> expected_terminals(const Session& session) {
  std::vector<std::string> names;
  for (const Failures::Wanted& wanted : session.failures.wanted()) {
    session.budget.tick(kTicksPerName);
    names.push_back(describe_wanted(session.program(), wanted));
  }
  tidy(names);
  return names;
}

std::string expected_phrase(const Session& session) {
  std::vector<std::string> names = expected_terminals(session);
  if (names.size() <= kFewEnough) return listed(std::move(names));

  const Program& program = session.program();
  std::map<std::string, uint32_t> numbers;
  std::map<SlotId, uint32_t> wanted;
  for (const Failures::Wanted& each : session.failures.wanted()) {
    session.budget.tick(kTicksPerName);
    wanted[each.slot] =
        numbers.emplace(describe_wanted(program, each), numbers.size()).first->second;
  }
  const std::vector<Group> groups = find_groups(program, wanted, session.budget);

  names.clear();
  std::vector<bool> covered(numbers.size());
  while (names.size() < kMostListed) {
    const Group* best = best_group(groups, covered);
    if (best == nullptr) break;
    names.push_back(best->name);
    for (const uint32_t terminal : best->terminals) covered[terminal] = true;
  }

  LeftOperands operands(program, session.budget);
  std::vector<std::string> continuations;
  for (const Failures::Wanted& each : session.failures.wanted()) {
    session.budget.tick(kTicksPerName);
    if (covered[wanted[each.slot]]) continue;
    if (const mir::RuleId abstract = operands.before(each.slot); abstract.valid()) {
      continuations.push_back("more of the " + program.module()[abstract].name);
    } else {
      names.push_back(describe_wanted(program, each));
    }
  }
  tidy(names);
  tidy(continuations);
  names.insert(names.end(), continuations.begin(), continuations.end());
  return listed(std::move(names));
}

}  // namespace sevm::runtime
