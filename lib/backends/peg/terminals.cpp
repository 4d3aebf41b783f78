#include "backends/peg/terminals.h"

#include <algorithm>
#include <set>

#include "support/utf8.h"

namespace sevm::peg {
namespace {

using opt::Dfa;
using opt::Program;
using opt::TerminalId;
using opt::Transition;

/// Two terminals that need a larger automaton are taken to overlap.
constexpr uint32_t kMostStates = 4000;

uint8_t first_byte(char32_t character, bool bytes) {
  std::string text;
  if (!bytes) append_utf8(text, character);
  return static_cast<uint8_t>(bytes ? character : text[0]);
}

Bytes first_bytes_of(const opt::Pattern& pattern, bool bytes) {
  Bytes first;
  for (const auto [low, high] : pattern.characters.ranges()) {
    const size_t last = first_byte(high, bytes);
    for (size_t byte = first_byte(low, bytes); byte <= last; ++byte) first.set(byte);
  }
  for (size_t byte = 0; byte < opt::kEndOfInput && !pattern.text.empty(); ++byte) {
    first[byte] = pattern.fold(static_cast<char>(byte)) == pattern.text[0];
  }
  return first;
}

}  // namespace

Terminals::Terminals(const Program& program, const opt::TerminalSets& sets, Budget& budget)
    : program_(program),
      sets_(sets),
      budget_(budget),
      dfa_(program, kMostStates, budget),
      of_terminal_(program.terminal_count()),
      groups_(Chunk::of(TerminalId(program.terminal_count())).index + 1),
      together_(budget),
      prefixes_(program.terminal_count()),
      starts_(program.terminal_count()) {
  link_prefixes();
}

/// Sorting puts each literal after its prefixes, with nothing between but others that have them.
void Terminals::link_prefixes() {
  const opt::Pattern letters{.ignore_case = true};
  std::multimap<std::string, TerminalId> sorted;
  for (TerminalId terminal(0); terminal < program_.terminal_count(); ++terminal.value) {
    if (program_[terminal].kind != opt::Terminal::Kind::Literal) continue;
    budget_.tick();
    std::string text = program_.pattern(terminal).text;
    for (char& byte : text) byte = letters.fold(byte);
    sorted.emplace(std::move(text), terminal);
    const auto [index, bit] = Chunk::of(terminal);
    groups_[index].literals |= bit;
  }
  std::vector<std::pair<std::string_view, TerminalId>> open;
  for (const auto& [text, terminal] : sorted) {
    while (!open.empty() && !text.starts_with(open.back().first)) open.pop_back();
    if (!open.empty()) {
      prefixes_[terminal] = open.back().second;
      for (const auto [index, bit] : {Chunk::of(terminal), Chunk::of(prefixes_[terminal])}) {
        groups_[index].related |= bit;
      }
    }
    open.emplace_back(text, terminal);
  }
}

const Bytes& Terminals::first_bytes(opt::SetId set) {
  const auto [entry, fresh] = of_set_.try_emplace(set);
  Bytes& all = entry->second;
  if (fresh) sets_.for_each_chunk(set, [&](Chunk chunk) { all |= first_bytes(chunk); });
  return all;
}

const Bytes& Terminals::first_bytes(Chunk chunk) {
  Group& group = groups_[chunk.index];
  if (group.latest != chunk.bits) {
    Bytes first;
    chunk.for_each([&](TerminalId terminal) { first |= first_bytes(terminal); });
    group.first = first;
    group.latest = chunk.bits;
  }
  return group.first;
}

const Bytes& Terminals::first_bytes(TerminalId terminal) {
  budget_.tick();
  std::optional<Bytes>& known = of_terminal_[terminal];
  if (!known) known = find_first_bytes(terminal);
  return *known;
}

Bytes Terminals::find_first_bytes(TerminalId terminal) {
  const opt::Terminal::Kind kind = program_[terminal].kind;
  if (kind == opt::Terminal::Kind::Any) return Bytes().set();
  if (kind == opt::Terminal::Kind::End) return Bytes().set(opt::kEndOfInput);
  if (kind != opt::Terminal::Kind::Token) {
    return first_bytes_of(program_.pattern(terminal), program_.module().bytes);
  }
  const uint32_t player = Dfa::player(terminal, false);
  const opt::DfaStateId start = dfa_.start(dfa_.mode({&player, 1}));
  Bytes first;
  for (opt::Symbol symbol = 0; symbol < Dfa::kSymbols; ++symbol) {
    const Transition next = dfa_.explore(start, symbol);
    first[symbol] = !next.has(Transition::kFinal) || next.kind() != opt::Kinds::kNothing;
  }
  return first;
}

bool Terminals::is_plain(TerminalId terminal) const {
  const opt::Terminal::Kind kind = program_[terminal].kind;
  return (kind == opt::Terminal::Kind::Literal || kind == opt::Terminal::Kind::Class) &&
         !competes(terminal);
}

bool Terminals::is_one_byte(TerminalId terminal) const {
  if (!is_plain(terminal)) return false;
  const opt::Pattern& pattern = program_.pattern(terminal);
  if (!pattern.text.empty()) return pattern.text.size() == 1;
  return program_.module().bytes || !pattern.characters.overlaps(0x80, kLastCharacter);
}

std::optional<Terminals::Clash> Terminals::find_clash(std::span<const opt::SetId> arms) {
  Bytes seen;
  Bytes shared;
  for (const opt::SetId arm : arms) {
    shared |= seen & first_bytes(arm);
    seen |= first_bytes(arm);
  }
  if (shared.none()) return std::nullopt;

  const auto starts = [&](const auto& mask) {
    std::vector<Start> found;
    for (size_t arm = 0; arm < arms.size(); ++arm) {
      sets_.for_each_chunk(arms[arm], [&](Chunk chunk) {
        Chunk{chunk.index, chunk.bits & mask(chunk.index)}.for_each([&](TerminalId terminal) {
          if ((first_bytes(terminal) & shared).any()) found.push_back({terminal, arm});
        });
      });
    }
    return found;
  };
  const std::vector<Start> others =
      starts([&](uint32_t index) { return ~groups_[index].literals; });
  // Among literals alone, one can clash only if it is related or in two arms.
  const std::vector<uint32_t> repeated = repeated_in(arms);
  const std::vector<Start> literals = starts([&](uint32_t index) {
    const Group& group = groups_[index];
    return group.literals & (others.empty() ? group.related | repeated[index] : UINT32_MAX);
  });
  if (const auto clash = clash_of_literals(literals)) return clash;
  for (size_t index = 0; index < others.size(); ++index) {
    for (const std::span<const Start> rivals :
         {std::span(literals), std::span(others).first(index)}) {
      budget_.tick(std::ssize(rivals));
      for (const Start& rival : rivals) {
        if (overlap(rival, others[index])) return Clash(rival, others[index]);
      }
    }
  }
  return std::nullopt;
}

/// By chunk index: the terminals that are in several of the sets.
std::vector<uint32_t> Terminals::repeated_in(std::span<const opt::SetId> sets) const {
  budget_.tick(std::ssize(groups_) / 16);
  std::vector<uint32_t> seen(groups_.size());
  std::vector<uint32_t> repeated(groups_.size());
  for (const opt::SetId set : sets) {
    sets_.for_each_chunk(set, [&](Chunk chunk) {
      repeated[chunk.index] |= seen[chunk.index] & chunk.bits;
      seen[chunk.index] |= chunk.bits;
    });
  }
  return repeated;
}

/// Literals overlap only if one is a prefix of the other. Of two competitors, the longer wins.
std::optional<Terminals::Clash> Terminals::clash_of_literals(std::span<const Start> literals) {
  std::optional<Clash> clash;
  for (const Start& literal : literals) {
    const Start* same = std::exchange(starts_[literal.terminal], &literal);
    if (same != nullptr && !clash) clash = {*same, literal};
  }
  const auto length = [&](TerminalId id) { return program_.pattern(id).text.size(); };
  for (const Start& literal : literals) {
    for (TerminalId id = prefixes_[literal.terminal]; id.valid() && !clash; id = prefixes_[id]) {
      budget_.tick();
      if (starts_[id] == nullptr) continue;
      if (competes(id) && competes(literal.terminal) && length(id) < length(literal.terminal))
        continue;
      if (overlap(*starts_[id], literal)) clash = {*starts_[id], literal};
    }
  }
  for (const Start& literal : literals) starts_[literal.terminal] = nullptr;
  return clash;
}

bool Terminals::overlap(const Start& a, const Start& b) {
  if (a.arm == b.arm || (first_bytes(a.terminal) & first_bytes(b.terminal)).none()) return false;
  const auto [low, high] = std::minmax(a.terminal, b.terminal);
  if (low == high || low == Program::kAny || high == Program::kAny) return true;
  // The longer one wins, or else the literal.
  if (competes(low) && competes(high) && program_[low].kind != program_[high].kind) return false;
  const auto [known, fresh] = together_.insert({low, high});
  if (fresh) known = match_together(low, high) ? 1 : 0;
  return known != 0;
}

/// Further competitors could only take matches away, so these two are enough.
bool Terminals::match_together(TerminalId a, TerminalId b) {
  const std::array players = {Dfa::player(a, competes(a)), Dfa::player(b, competes(b))};
  std::vector<opt::DfaStateId> work = {dfa_.start(dfa_.mode(players))};
  std::set<uint32_t> seen = {work[0]};
  while (!work.empty() && seen.size() <= kMostStates) {
    const opt::DfaStateId state = work.back();
    work.pop_back();
    for (opt::Symbol symbol = 0; symbol < Dfa::kSymbols; ++symbol) {
      const Transition next = dfa_.explore(state, symbol);
      if (!next.has(Transition::kFinal)) {
        if (seen.insert(next.state()).second) work.push_back(next.state());
        continue;
      }
      const opt::Matched matched = dfa_.kinds()[next.kind()];
      if (std::ranges::count(matched, a.value) != 0 && std::ranges::count(matched, b.value) != 0) {
        return true;
      }
    }
  }
  return !work.empty();
}

}  // namespace sevm::peg
