#include "runtime/rejection.h"

#include <fmt/format.h>

#include <algorithm>

#include "support/utf8.h"

namespace sevm::runtime {
namespace {

using opt::Program;
using opt::Terminal;

constexpr size_t kMostListed = 8;
constexpr Position kLongestFound = 40;

std::string describe(const CharSet& set, bool bytes) {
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

std::vector<std::string> expected(const Session& session) {
  const Program& program = session.program();
  std::vector<std::string> names;
  for (const Failures::Wanted& wanted : session.failures.wanted()) {
    const opt::Slot& slot = program[wanted.slot];
    if (slot.kind == opt::SlotKind::Terminal) {
      names.push_back(runtime::describe(program, slot.terminal()));
    } else if (slot.is(mir::Op::CtlMatchRun)) {
      names.push_back(describe(slot.instr->classes[0], program.module().bytes));
    } else if (slot.kind == opt::SlotKind::Echo) {
      names.push_back(quote(wanted.echo.substr(0, kLongestFound)));
    } else {
      names.push_back(program.module()[program[slot.match()].rule].name);
    }
  }
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  // Names before punctuation: they say more.
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string& name) { return name[0] != '"'; });
  return names;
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

/// The length of what stands at `place`: the longest competitor, or else one character.
Position found_length(Session& session, Position place) {
  const Program& program = session.program();
  Position length = program.module().bytes ? 1 : decode_utf8(session.input, place).length;
  for (opt::TerminalId terminal(0); terminal < program.terminal_count(); ++terminal.value) {
    if (!session.versions[kBaseVersion].competes(program, terminal)) continue;
    const ModeId mode =
        session.scanner.mode(kBaseVersion, session.versions.sets().single(terminal));
    length = std::max(length, session.scanner.scan_at(mode, place).end - place);
    break;
  }
  if (length <= kLongestFound) return length;
  for (length = kLongestFound; length > 1 && is_continuation_byte(session.input[place + length]);) {
    --length;
  }
  return length;
}

/// The first ill-formed byte from `place` to the end of its line: a token that fails at `place`
/// may well have failed because of it.
std::optional<Position> ill_formed_near(const Session& session, Position place) {
  if (session.program().module().bytes) return std::nullopt;
  for (Position at = place; at < session.input.size() && session.input[at] != '\n';) {
    const uint32_t length = decode_utf8(session.input, at).length;
    if (length == 0) return at;
    at += length;
  }
  return std::nullopt;
}

/// Reports from further and further back, until some terminal was wanted. That takes more than
/// one run only if the last task died of a condition.
void find_failures(Session& session, Engine& engine) {
  const Position reached = session.failures.reached();
  for (uint64_t back = 0;; back = 16 * back + 256) {
    const Position from = back < reached ? static_cast<Position>(reached - back) : 0;
    session.start(session.input, session.building, from);
    engine.run();
    if (!session.failures.wanted().empty() || from == 0) return;
  }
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
      return describe(program.pattern(id).characters, program.module().bytes);
    default:
      return "end of input";
  }
}

Diagnostic diagnose(Session& session, Engine& engine, std::string_view file) {
  find_failures(session, engine);
  const std::string_view input = session.input;
  const bool bytes = session.program().module().bytes;
  std::vector<std::string> wanted = expected(session);
  const Position place = wanted.empty() ? session.scanner.skip_layout(session.failures.reached())
                                        : session.failures.place();
  const Position length = place < input.size() ? found_length(session, place) : 0;
  const std::optional<Position> ill_formed = ill_formed_near(session, place);

  std::string found = quote(input.substr(place, length));
  if (place == input.size()) found = "end of input";
  if (ill_formed == place) {
    found = fmt::format("ill-formed UTF-8 (byte 0x{:02X})", static_cast<uint8_t>(input[place]));
  }
  std::string message = wanted.empty()
                            ? fmt::format("no rule goes on here, at {}", found)
                            : fmt::format("expected {}, found {}", listed(wanted), found);
  Diagnostic diagnostic = diagnostic_at(Severity::Error, file, input, place, std::max(length, 1U),
                                        std::move(message), bytes);
  diagnostic.expected = std::move(wanted);
  diagnostic.found = std::move(found);

  const auto where = [&](Position offset) {
    const LineColumn at = diagnostic_at(Severity::Error, file, input, offset, 1, {}, bytes).at;
    return fmt::format("{}:{}", at.line, at.column);
  };
  if (ill_formed) {
    if (ill_formed != place) {
      diagnostic.notes.push_back(
          fmt::format("there is ill-formed UTF-8 at {}", where(*ill_formed)));
    }
    diagnostic.help = "if the file is in another encoding, name it with --encoding";
  }
  if (const BadExtension& bad = session.evaluator.bad_extension(); bad.diagnostic != nullptr) {
    diagnostic.notes.push_back(
        fmt::format("the grammar text at {} does not compile: {}: {}", where(bad.start),
                    where(bad.start + bad.diagnostic->offset), bad.diagnostic->message));
  }
  return diagnostic;
}

}  // namespace sevm::runtime
