#include "runtime/expected.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "mir/rule_table.h"
#include "opt/closure.h"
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
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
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

/// The abstract rule whose member has `slot` right after a left operand; else not valid.
mir::RuleId continued_rule(const Program& program, SlotId slot, opt::Closure& closure) {
  const mir::RuleId member = program[slot].rule;
  if (!member.valid() || program.module()[member].part_of.empty()) return {};
  const opt::Version version;
  const SlotId entry = program.entry(member);
  const auto first = closure({program, version}, {&entry, 1});
  for (const uint32_t item : std::vector(first.begin(), first.end())) {
    const opt::Slot& call = program[Item::slot(item)];
    if (call.kind != SlotKind::Call) continue;
    const mir::RuleId callee = program[call.match()].rule;
    if (std::ranges::count(program.module()[member].part_of, callee, &mir::Membership::abstract) ==
        0)
      continue;
    if (std::ranges::binary_search(closure({program, version}, {&call.next, 1}), Item::of(slot)))
      return callee;
  }
  return {};
}

/// A rule, all of whose first terminals were wanted.
struct Group {
  std::string name;
  std::vector<SlotId> slots;
  size_t size =
      0;  // Of its closure: of two rules that start alike, the smaller is within the other.
};

std::vector<Group> find_groups(const Program& program, const std::set<SlotId>& wanted,
                               opt::Closure& closure) {
  const opt::Version version;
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
    for (const uint32_t item : items) {
      if (program[Item::slot(item)].kind == SlotKind::Terminal)
        group.slots.push_back(Item::slot(item));
    }
    if (std::ranges::includes(wanted, group.slots)) groups.push_back(std::move(group));
  }
  return groups;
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

bool follows_left_operand(const Program& program, SlotId slot) {
  opt::Closure closure;
  return continued_rule(program, slot, closure).valid();
}

std::vector<std::string> expected_terminals(const Session& session) {
  std::vector<std::string> names;
  for (const Failures::Wanted& wanted : session.failures.wanted()) {
    names.push_back(describe_wanted(session.program(), wanted));
  }
  tidy(names);
  return names;
}

std::string expected_phrase(const Session& session) {
  std::vector<std::string> names = expected_terminals(session);
  if (names.size() <= kFewEnough) return listed(std::move(names));

  const Program& program = session.program();
  opt::Closure closure;
  std::set<SlotId> wanted;
  for (const Failures::Wanted& each : session.failures.wanted()) wanted.insert(each.slot);
  const std::vector<Group> groups = find_groups(program, wanted, closure);
  std::set<std::string> covered;  // Terminals.
  const auto news = [&](const Group& group) {
    std::set<std::string> terminals;
    for (const SlotId slot : group.slots) {
      if (std::string name = describe_wanted(program, {slot}); !covered.contains(name))
        terminals.insert(std::move(name));
    }
    return terminals;
  };
  names.clear();
  while (names.size() < kMostListed) {
    const Group* best = nullptr;
    std::set<std::string> most;
    for (const Group& group : groups) {
      std::set<std::string> terminals = news(group);
      const bool tie = best != nullptr && terminals.size() == most.size();
      if (tie ? std::tie(group.size, group.name) < std::tie(best->size, best->name)
              : terminals.size() > most.size()) {
        best = &group;
        most = std::move(terminals);
      }
    }
    if (most.size() < 3) break;
    names.push_back(best->name);
    covered.merge(most);
  }

  std::vector<std::string> continuations;
  for (const Failures::Wanted& each : session.failures.wanted()) {
    std::string name = describe_wanted(program, each);
    if (covered.contains(name)) continue;
    if (const mir::RuleId abstract = continued_rule(program, each.slot, closure);
        abstract.valid()) {
      continuations.push_back("more of the " + program.module()[abstract].name);
    } else {
      names.push_back(std::move(name));
    }
  }
  tidy(names);
  tidy(continuations);
  names.insert(names.end(), continuations.begin(), continuations.end());
  return listed(std::move(names));
}

}  // namespace sevm::runtime
